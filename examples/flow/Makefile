# Takes every shot in raw/ through the steps of flow.txt, and draws each. From the top folder of a clone:
#
#     cp -r examples/flow my-line && cp -r sample_data/marine my-line/raw && cd my-line
#     make -j4                # done/ and pictures/
#     cp -r done approved     # once the pictures look right
#     make check              # at any later time: does the flow still give what was approved?
#
# make redoes just what is called for: by an interruption, by a change to a shot, to flow.txt or to a file that
# flow.txt names, or by other OPTIONS, here or on make's command line. It goes by times, so touch a shot that arrives
# with an old one. done/SHOT.sgy.json says what was done.

STEPS = flow.txt
# --where copies auxiliary traces, such as a time break, past the filters.
OPTIONS = --gather fldr --where trid=:1,11:17 --keep-mute
PLOT = --autocorrelation 300ms
APPROVED = approved

# make runs the shots side by side, so each gets one core.
export HELICON_THREADS ?= 1
export HELICON_PROGRESS ?= 0

shots := $(basename $(notdir $(wildcard raw/*.sgy)))
done := $(shots:%=done/%.sgy)
pictures := $(shots:%=pictures/%.png)
checks := $(addprefix check-,$(sort $(shots) $(basename $(notdir $(wildcard $(APPROVED)/*.sgy)))))

# Options are remembered by an empty file that is named for their checksum. Only a recipe writes it, so `make -n` is safe.
options_of = .options/$(1).$(firstword $(shell echo '$(subst ','\'',$(2))' | cksum))
flow_options := $(call options_of,flow,$(STEPS) $(OPTIONS))
plot_options := $(call options_of,plot,$(PLOT))

.PHONY: all check clean $(checks)
all: $(done) $(pictures)
check: $(checks)
all check:
	$(if $(shots),,$(error Put SEG-Y files in raw/ first))

# An output appears complete or not at all. The rule in $@.d names every other file that helicon read.
$(done): done/%.sgy: raw/%.sgy $(flow_options)
	@mkdir -p $(@D)
	helicon chain --steps $(STEPS) $(OPTIONS) --strict --record --history --depfile $@.d $< -o $@
-include $(wildcard $(done:=.d))

$(pictures): pictures/%.png: raw/%.sgy done/%.sgy $(plot_options)
	@mkdir -p $(@D)
	helicon plot $(filter %.sgy,$^) $(PLOT) -o $@

# A shot that was approved and is no longer in raw/ fails here too.
$(checks): check-%: done/%.sgy raw/%.sgy
	@test -e $(APPROVED)/$*.sgy || { echo "$< is not approved yet. If it looks right, copy it to $(APPROVED)/"; exit 1; }
	helicon compare $(APPROVED)/$*.sgy $<

$(flow_options) $(plot_options):
	@mkdir -p $(@D) && rm -f $(basename $@).* && touch $@

clean:
	rm -rf done pictures .options

# In `make -j clean all`, the cleaning has to come first.
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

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
#
# A shot's name ends in .sgy or .segy, in any case, and has no spaces. Under make 3.81, which macOS has, it cannot have
# any of : * ? [ either.

STEPS = flow.txt
# --where copies auxiliary traces, such as a time break, past the filters.
OPTIONS = --gather fldr --where trid=:1,11:17 --keep-mute
PLOT = --autocorrelation 300ms
APPROVED = approved

# make runs the shots side by side, so each gets one core.
export HELICON_THREADS ?= 1
export HELICON_PROGRESS ?= 0

segy_in = $(notdir $(wildcard $(1)/*.[sS][gG][yY] $(1)/*.[sS][eE][gG][yY]))
shots := $(sort $(call segy_in,raw))
done := $(shots:%=done/%)
pictures := $(patsubst %,pictures/%.png,$(basename $(shots)))
checks := $(addprefix check-,$(sort $(shots) $(call segy_in,$(APPROVED))))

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
$(done): done/%: raw/% $(flow_options)
	@mkdir -p $(@D)
	helicon chain --steps $(STEPS) $(OPTIONS) --strict --record --history --depfile $@.d $< -o $@
-include $(wildcard $(done:=.d))

$(foreach shot,$(shots),$(eval pictures/$(basename $(shot)).png: raw/$(shot) done/$(shot)))
$(pictures): $(plot_options)
	@mkdir -p $(@D)
	helicon plot $(filter raw/%,$^) $(filter done/%,$^) $(PLOT) -o $@

# A shot that was approved and is no longer in raw/ fails here too.
$(checks): check-%: done/% raw/%
	@test -e $(APPROVED)/$* || { echo "$< is not approved yet. If it looks right, copy it to $(APPROVED)/"; exit 1; }
	helicon compare $(APPROVED)/$* $<

$(flow_options) $(plot_options):
	@mkdir -p $(@D) && rm -f $(basename $@).* && touch $@

clean:
	rm -rf done pictures .options

# In `make -j clean all`, the cleaning has to come first.
ifneq ($(filter clean,$(MAKECMDGOALS)),)
.NOTPARALLEL:
endif

# Deghosts and whitens every shot in raw/ in one pass, with a filter designed on the first, and draws each.
#
#     mkdir raw; cp /survey/*.sgy raw/
#     make -j4 GHOST=/survey/ghost.txt LENGTH=120ms
#
# helicon's outputs appear complete or not at all, so after an interruption `make` redoes exactly
# the steps that had not finished. A step is also redone when its parameters change.

GHOST ?= ../../sample_data/ghost.txt
LENGTH ?= 160ms
BAND ?= 5,10,60,80
PLOT ?= --autocorrelation 300ms

# make runs the shots side by side, so each gets one core.
export HELICON_THREADS ?= 1
export HELICON_PROGRESS ?= 0

shots := $(sort $(basename $(notdir $(wildcard raw/*.sgy))))
ifeq ($(shots),)
$(error Put SEG-Y files in raw/ first)
endif

# Each step depends on a small file that holds its parameters, and is rewritten only when they differ.
remember = $(shell mkdir -p .parameters; echo '$(2)' | cmp -s - .parameters/$(1) || echo '$(2)' > .parameters/$(1))
$(call remember,design,$(GHOST) $(LENGTH) $(firstword $(shots)))
$(call remember,flow,$(BAND))
$(call remember,plot,$(PLOT))

.PHONY: all clean
.SECONDARY:
all: $(shots:%=whitened/%.sgy) $(shots:%=pictures/%.png) pictures/filter.png

# If deconvolve fails, design has to fail too.
SHELL := bash
.SHELLFLAGS := -o pipefail -c
.DELETE_ON_ERROR:

pef.txt: raw/$(firstword $(shots)).sgy $(GHOST) .parameters/design
	helicon deconvolve -f $(GHOST) $< | helicon design --length $(LENGTH) -o $@

whitened/%.sgy: raw/%.sgy pef.txt .parameters/flow | whitened
	helicon chain -e "deconvolve -f $(GHOST)" -e "filter -f pef.txt" -e "filter --bandpass $(BAND)" --history $< -o $@

pictures/%.png: raw/%.sgy whitened/%.sgy .parameters/plot | pictures
	helicon plot $(filter %.sgy,$^) $(PLOT) -o $@

pictures/filter.png: pef.txt | pictures
	helicon inspect -f $< --plot $@

whitened pictures:
	mkdir -p $@

clean:
	rm -rf whitened pictures pef.txt .parameters

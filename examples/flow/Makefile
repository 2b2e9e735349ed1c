# Deghosts every shot in raw/, designs one whitening filter, applies it, and draws each shot.
#
#     mkdir raw; cp /survey/*.sgy raw/
#     make -j4 GHOST=/survey/ghost.txt
#
# helicon's outputs appear complete or not at all, so after an interruption `make` redoes exactly
# the steps that had not finished.

GHOST ?= ../../sample_data/ghost.txt
LENGTH ?= 160ms

# make runs the shots side by side, so each gets one core.
export HELICON_THREADS ?= 1
export HELICON_PROGRESS ?= 0

shots := $(sort $(basename $(notdir $(wildcard raw/*.sgy))))
ifeq ($(shots),)
$(error Put SEG-Y files in raw/ first)
endif

.PHONY: all clean
.SECONDARY:
all: $(shots:%=whitened/%.sgy) $(shots:%=pictures/%.png) pictures/filter.png

deghosted/%.sgy: raw/%.sgy $(GHOST) | deghosted
	helicon deconvolve -f $(GHOST) $< -o $@

pef.txt: deghosted/$(firstword $(shots)).sgy
	helicon design $< --length $(LENGTH) -o $@

whitened/%.sgy: deghosted/%.sgy pef.txt | whitened
	helicon filter -f pef.txt $< -o $@

pictures/%.png: raw/%.sgy whitened/%.sgy | pictures
	helicon plot $^ -o $@

pictures/filter.png: pef.txt | pictures
	helicon inspect -f $< --plot $@

deghosted whitened pictures:
	mkdir -p $@

clean:
	rm -rf deghosted whitened pictures pef.txt

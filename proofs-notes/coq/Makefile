# Run by tools/prove, in a copy of this folder: checks the proofs, and builds the extracted checker and machine.
sources := $(wildcard syntax/*.v machine/*.v checker/*.v statement/*.v proofs/*.v extraction/*.v)
ocamlopt := ocamlopt -w -a

.PHONY: all
all: proofs/Theorems.vo programs/model-check programs/model-run waiving/model-check

%.vo: %.v
	coqc -q -R . Tal $<

dependencies.mk: $(sources)
	coqdep -R . Tal $(sources) | sed -n 's/^\([^ ]*\.vo\) .*:/\1:/p' >$@
include dependencies.mk

programs/model.ml: extraction/Extraction.vo $(wildcard extraction/*.ml)
	mkdir -p programs
	cp model.ml extraction/*.ml programs
	! grep Obj.magic $@
	{ echo 'let name = function'; sed -n '/^Inductive t :=/,/^End/p' checker/Premises.v | grep -o '| [A-Za-z]*' | \
	  sed 's/| \(.*\)/| Model.Premise.\1 -> "\1"/'; } >programs/premise_names.ml

programs/model-check: programs/model.ml
	cd programs && $(ocamlopt) model.ml premise_names.ml reader.ml check.ml -o model-check

programs/model-run: programs/model-check
	cd programs && $(ocamlopt) model.cmx reader.cmx run.ml -o model-run

waiving/model-check: programs/model.ml
	mkdir -p waiving
	cp programs/*.ml waiving
	sed -i 's/^let need why = function$$/let is_waived = ref (fun _ -> false)\nlet need why b = match b || !is_waived why with/' \
	  waiving/model.ml
	cd waiving && $(ocamlopt) model.ml premise_names.ml reader.ml waive.ml check.ml -o model-check

packages :=
${packages}
# Packages add to the same libraries, so they take turns even under -j.
define in-folder
$(MAKE) -r -C $1 $2

endef
in-each-package = $(foreach folder,$(packages),$(call in-folder,$(folder),$1))

# Compatibility: people and scripts ask for build, headers, tests and clean.
.DEFAULT_GOAL := build
.PHONY: build headers tests clean before-compiling compiling

# A build is a chain of stages. The packages' own rules run before or after the compiling.
headers clean:
	+$(call in-each-package,$@)

before-compiling: headers $(PREFIX)/include/pkgconf/ecos.mak
	@mkdir -p $(PREFIX)/lib
${early}
compiling: before-compiling
	+$(call in-each-package,build)

build: compiling
${late}	@echo "eCos is built, in $(PREFIX)"

tests: build
	+$(call in-each-package,$@)

$(PREFIX)/include/pkgconf/ecos.mak: ecos.mak
	@cp $< $@

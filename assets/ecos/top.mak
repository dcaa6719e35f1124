.PHONY: build headers tests clean

build: headers $(PREFIX)/include/pkgconf/ecos.mak
	@mkdir -p $(PREFIX)/lib
${before}${packages}${after}	@echo $@ finished

tests: build

headers tests clean:
${packages}	@echo $@ finished

$(PREFIX)/include/pkgconf/ecos.mak: ecos.mak
	@cp $< $@

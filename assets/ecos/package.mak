# The package, and how to compile it.
export REPOSITORY := ${repository}
PACKAGE := ${package}
VPATH := $(REPOSITORY)/$(PACKAGE)
OBJECT_PREFIX := ${object_prefix}
CFLAGS := ${cflags}
LDFLAGS := ${ldflags}
TESTS := ${tests}
INCLUDE_PATH += $(addprefix -I,$(PREFIX)/include $(VPATH) $(VPATH)/src $(VPATH)/tests .)
MLT := $(wildcard $(addprefix $(VPATH)/include/pkgconf/mlt,*.ldi *.h))
.DEFAULT_GOAL := build

# What it adds to each library.
stamps :=
${archives}
# The headers that it installs.
exported :=
${headers}
# Its own rules.
${rules}# The rest is the same for every package. Compatibility: rules.mak has the goal mlt_headers. For a
# source x.c it makes x.o.d, which lists the dependencies, and the object $(OBJECT_PREFIX)_x.o. It
# also includes every *.deps.
build: headers $(stamps)
headers: mlt_headers $(exported)

object-of = $(if $(filter %.o.d,$1),$(dir $1)$(OBJECT_PREFIX)_$(notdir $(basename $1)),$1)

$(stamps): %.stamp:
	$(AR) rcs $(PREFIX)/lib/$* $(foreach goal,$?,$(call object-of,$(goal)))
	@cat $(patsubst %.o,%.o.d,$^) > $*.deps
	@touch $@

$(sort $(exported)):
	@mkdir -p $(@D) && cp $< $@ && chmod u+w $@

include $(REPOSITORY)/pkgconf/rules.mak

export REPOSITORY := ${repository}
PACKAGE := ${package}
OBJECT_PREFIX := ${object_prefix}
CFLAGS := ${cflags}
LDFLAGS := ${ldflags}
TESTS := ${tests}
VPATH := $(REPOSITORY)/$(PACKAGE)
INCLUDE_PATH := $(INCLUDE_PATH) -I$(PREFIX)/include -I$(VPATH) -I$(VPATH)/src -I$(VPATH)/tests -I.
MLT := $(wildcard $(addprefix $(VPATH)/include/pkgconf/mlt,*.ldi *.h))

# Compiling x.c leaves its dependencies in x.o.d, and the object under a name unique to this package.
member = $(if $(filter %.o.d,$1),$(dir $1)$(OBJECT_PREFIX)_$(notdir $(basename $1)),$1)
install-header = @mkdir -p $(@D) && cp $< $@ && chmod u+w $@

build: headers${stamps}

${rules}headers: mlt_headers
${headers}
include $(REPOSITORY)/pkgconf/rules.mak

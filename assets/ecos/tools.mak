# Made by yconfig from the eCos configuration. Changes to this file will be lost.
#
# Compatibility: names in capitals are read by the repository's pkgconf/rules.mak and by the rules
# in its packages, so they must be spelled as they are. Variables in lower case are our own.

PREFIX := ${install}
COMMAND_PREFIX := ${command_prefix}
CC := $(COMMAND_PREFIX)gcc
AR := $(COMMAND_PREFIX)ar
OBJCOPY := $(COMMAND_PREFIX)objcopy
HOST := UNIX
export PREFIX COMMAND_PREFIX CC AR OBJCOPY HOST


# Made from the eCos configuration. Changes to this file will be lost.

export HOST := UNIX
export PREFIX := ${install}
export COMMAND_PREFIX := ${tools}
export CC := $(COMMAND_PREFIX)gcc
export AR := $(COMMAND_PREFIX)ar
export OBJCOPY := $(COMMAND_PREFIX)objcopy


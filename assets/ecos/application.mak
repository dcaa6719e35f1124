# Made by yconfig. Compatibility: the makefiles of eCos applications read these three names.
ECOS_GLOBAL_CFLAGS = ${cflags}
ECOS_GLOBAL_LDFLAGS = ${ldflags}
ECOS_COMMAND_PREFIX = ${command_prefix}

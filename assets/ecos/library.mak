${library}.stamp:${objects}
	$(AR) rcs $(PREFIX)/lib/${library} $(foreach file,$?,$(call member,$(file)))
	@cat $(patsubst %.o,%.o.d,$^) > ${library}.deps
	@touch $@


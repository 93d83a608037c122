# The manual and the examples are installed in the layout of the sources, so that links between
# them hold. The Compose demo's script is left out, since it builds from the sources.
EXTRA_DIST += LICENSE README.md conf docs

list_manual = cd $(srcdir) && find README.md docs conf -path conf/compose/demo -prune -o \
	\( -name __pycache__ -o -name asymm-demo \) -prune -o \
	-type f ! -name local.mk ! -name '*.key' ! -name '*.so' -print

install-manual:
	for file in $$($(list_manual)); do \
		$(MKDIR_P) '$(DESTDIR)$(docdir)'/$$(dirname $$file) && \
		if test -x $(srcdir)/$$file; then put='$(INSTALL_SCRIPT)'; else put='$(INSTALL_DATA)'; fi && \
		$$put $(srcdir)/$$file '$(DESTDIR)$(docdir)'/$$file || exit; \
	done

uninstall-manual:
	for file in $$($(list_manual)); do rm -f '$(DESTDIR)$(docdir)'/$$file; done

.PHONY: install-manual uninstall-manual

# systemd looks under lib, whatever libdir is.
systemdsystemunitdir = $(prefix)/lib/systemd/system
sysusersdir = $(prefix)/lib/sysusers.d
tmpfilesdir = $(prefix)/lib/tmpfiles.d

dist_systemdsystemunit_DATA = systemd/asymmd.service systemd/asymmd@.service \
	systemd/asymm-metrics.service systemd/asymm-metrics.timer
EXTRA_DIST += systemd/sysusers.conf systemd/tmpfiles.conf

install-systemd: install-dist_systemdsystemunitDATA
	$(MKDIR_P) '$(DESTDIR)$(sysusersdir)' '$(DESTDIR)$(tmpfilesdir)'
	$(INSTALL_DATA) $(srcdir)/systemd/sysusers.conf '$(DESTDIR)$(sysusersdir)/asymm.conf'
	$(INSTALL_DATA) $(srcdir)/systemd/tmpfiles.conf '$(DESTDIR)$(tmpfilesdir)/asymm.conf'
	for unit in $(dist_systemdsystemunit_DATA); do \
		$(SED) 's|/usr/bin/|$(bindir)/|' $(srcdir)/$$unit \
			>'$(DESTDIR)$(systemdsystemunitdir)'/$${unit##*/} || exit; \
	done

uninstall-systemd:
	rm -f '$(DESTDIR)$(sysusersdir)/asymm.conf' '$(DESTDIR)$(tmpfilesdir)/asymm.conf'

.PHONY: install-systemd uninstall-systemd

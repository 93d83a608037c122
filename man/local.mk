dist_man1_MANS = man/asymmctl.1
dist_man5_MANS = man/asymm.yaml.5
dist_man8_MANS = man/asymmd.8

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = completion/asymmctl.bash completion/asymmd.bash

# The pages name the manual's folder as the Debian package has it.
install-man-paths:
	for page in $(dist_man1_MANS) $(dist_man5_MANS) $(dist_man8_MANS); do \
		$(SED) 's|/usr/share/doc/asymm|$(docdir)|' $(srcdir)/$$page \
			>'$(DESTDIR)$(mandir)'/man$${page##*.}/$${page##*/} || exit; \
	done

.PHONY: install-man-paths

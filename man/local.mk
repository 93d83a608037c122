dist_man1_MANS = man/asymmctl.1
dist_man5_MANS = man/asymm.yaml.5
dist_man8_MANS = man/asymmd.8

bashcompletiondir = $(datadir)/bash-completion/completions
dist_bashcompletion_DATA = completion/asymmctl.bash completion/asymmd.bash

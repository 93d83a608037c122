config_support = tests/unit/config_support.c tests/unit/config_support.h

check_PROGRAMS += tests/unit/test_yaml
tests_unit_test_yaml_SOURCES = tests/unit/test_yaml.c $(config_support)

check_PROGRAMS += tests/unit/test_tables
tests_unit_test_tables_SOURCES = tests/unit/test_tables.c $(config_support)

check_PROGRAMS += tests/unit/test_node_files
tests_unit_test_node_files_SOURCES = tests/unit/test_node_files.c $(config_support)

check_PROGRAMS += tests/unit/test_clusters
tests_unit_test_clusters_SOURCES = tests/unit/test_clusters.c $(config_support)

check_PROGRAMS += tests/unit/test_nl
tests_unit_test_nl_SOURCES = tests/unit/test_nl.c $(config_support)

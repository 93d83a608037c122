check_PROGRAMS += \
	tests/simulation/test_answers \
	tests/simulation/test_blocks \
	tests/simulation/test_deadline \
	tests/simulation/test_equivalence \
	tests/simulation/test_faults \
	tests/simulation/test_hubs \
	tests/simulation/test_joint \
	tests/simulation/test_kinks \
	tests/simulation/test_limits \
	tests/simulation/test_links \
	tests/simulation/test_missing \
	tests/simulation/test_outages \
	tests/simulation/test_platoon \
	tests/simulation/test_privacy \
	tests/simulation/test_protocol \
	tests/simulation/test_roll_call \
	tests/simulation/test_short_cycles \
	tests/simulation/test_status_snapshot \
	tests/simulation/test_terms \
	tests/simulation/test_totals \
	tests/simulation/test_uncertainty \
	tests/simulation/test_units \
	tests/simulation/test_waiting \
	tests/simulation/test_warm

network_fixture = tests/simulation/network.c tests/simulation/network.h
tests_simulation_test_answers_SOURCES = tests/simulation/test_answers.c $(network_fixture)
tests_simulation_test_blocks_SOURCES = tests/simulation/test_blocks.c $(network_fixture)
tests_simulation_test_deadline_SOURCES = tests/simulation/test_deadline.c $(network_fixture)
tests_simulation_test_equivalence_SOURCES = tests/simulation/test_equivalence.c $(network_fixture)
tests_simulation_test_faults_SOURCES = tests/simulation/test_faults.c $(network_fixture)
tests_simulation_test_hubs_SOURCES = tests/simulation/test_hubs.c $(network_fixture)
tests_simulation_test_waiting_SOURCES = tests/simulation/test_waiting.c $(network_fixture)
tests_simulation_test_joint_SOURCES = tests/simulation/test_joint.c $(network_fixture)
tests_simulation_test_limits_SOURCES = tests/simulation/test_limits.c $(network_fixture)
tests_simulation_test_links_SOURCES = tests/simulation/test_links.c $(network_fixture)
tests_simulation_test_short_cycles_SOURCES = tests/simulation/test_short_cycles.c $(network_fixture)
tests_simulation_test_status_snapshot_SOURCES = tests/simulation/test_status_snapshot.c $(network_fixture)
tests_simulation_test_platoon_SOURCES = tests/simulation/test_platoon.c $(network_fixture)
tests_simulation_test_privacy_SOURCES = tests/simulation/test_privacy.c $(network_fixture)
tests_simulation_test_protocol_SOURCES = tests/simulation/test_protocol.c $(network_fixture)
tests_simulation_test_roll_call_SOURCES = tests/simulation/test_roll_call.c $(network_fixture)
tests_simulation_test_terms_SOURCES = tests/simulation/test_terms.c $(network_fixture)
tests_simulation_test_uncertainty_SOURCES = tests/simulation/test_uncertainty.c $(network_fixture)
tests_simulation_test_units_SOURCES = tests/simulation/test_units.c $(network_fixture)
tests_simulation_test_warm_SOURCES = tests/simulation/test_warm.c $(network_fixture)
tests_simulation_test_totals_SOURCES = tests/simulation/test_totals.c $(network_fixture)
tests_simulation_test_kinks_SOURCES = tests/simulation/test_kinks.c $(network_fixture)
tests_simulation_test_missing_SOURCES = tests/simulation/test_missing.c $(network_fixture)
tests_simulation_test_outages_SOURCES = tests/simulation/test_outages.c $(network_fixture)

TESTS += tests/system/run.sh
EXTRA_DIST += \
	tests/system/brakes.c \
	tests/system/checkpoints-v1 \
	tests/system/checkpoints-v2 \
	tests/system/conftest.py \
	tests/system/harness.py \
	tests/system/network.py \
	tests/system/nl_files.py \
	tests/system/peer.py \
	tests/system/problems.py \
	tests/system/run.sh \
	tests/system/states-v2 \
	tests/system/test_blas.py \
	tests/system/test_changes.py \
	tests/system/test_checkpoints.py \
	tests/system/test_control.py \
	tests/system/test_crashes.py \
	tests/system/test_daemons.py \
	tests/system/test_data_warnings.py \
	tests/system/test_draw.py \
	tests/system/test_keys.py \
	tests/system/test_library.py \
	tests/system/test_long_step.py \
	tests/system/test_manuals.py \
	tests/system/test_mistakes.py \
	tests/system/test_nl.py \
	tests/system/test_operating.py \
	tests/system/test_prices.py \
	tests/system/test_parameters.py \
	tests/system/test_problem_warnings.py \
	tests/system/test_reports.py \
	tests/system/test_run.py \
	tests/system/test_service.py \
	tests/system/test_sim.py \
	tests/system/test_split_compose.py \
	tests/system/test_strangers.py \
	tests/system/test_usage.py

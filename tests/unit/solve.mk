check_PROGRAMS += \
	tests/unit/test_anderson \
	tests/unit/test_choice \
	tests/unit/test_filter \
	tests/unit/test_judge \
	tests/unit/test_penalties \
	tests/unit/test_steering \
	tests/unit/test_symmetric \
	tests/unit/test_wide_borders

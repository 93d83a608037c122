check_PROGRAMS += \
	tests/unit/model/test_allocation \
	tests/unit/model/test_blocks \
	tests/unit/model/test_derivatives \
	tests/unit/model/test_edges \
	tests/unit/model/test_errors \
	tests/unit/model/test_kinks \
	tests/unit/model/test_limits \
	tests/unit/model/test_rounding \
	tests/unit/model/test_simd \
	tests/unit/model/test_totals \
	tests/unit/model/test_values

model_fixture = tests/unit/model/fixture.c tests/unit/model/fixture.h
tests_unit_model_test_allocation_SOURCES = tests/unit/model/test_allocation.c $(model_fixture)
tests_unit_model_test_allocation_LDFLAGS = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc
tests_unit_model_test_blocks_SOURCES = tests/unit/model/test_blocks.c $(model_fixture)
tests_unit_model_test_derivatives_SOURCES = tests/unit/model/test_derivatives.c $(model_fixture)
tests_unit_model_test_edges_SOURCES = tests/unit/model/test_edges.c $(model_fixture)
tests_unit_model_test_errors_SOURCES = tests/unit/model/test_errors.c $(model_fixture)
tests_unit_model_test_kinks_SOURCES = tests/unit/model/test_kinks.c $(model_fixture)
tests_unit_model_test_limits_SOURCES = tests/unit/model/test_limits.c $(model_fixture)
tests_unit_model_test_rounding_SOURCES = tests/unit/model/test_rounding.c $(model_fixture)
tests_unit_model_test_simd_SOURCES = tests/unit/model/test_simd.c $(model_fixture)
tests_unit_model_test_totals_SOURCES = tests/unit/model/test_totals.c $(model_fixture)
tests_unit_model_test_values_SOURCES = tests/unit/model/test_values.c $(model_fixture)

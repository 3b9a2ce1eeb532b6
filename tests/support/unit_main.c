#include "tests/support/unit.h"

int main(int count, char **arguments) {
    Suite *suite = suite_create(count > 0 ? arguments[0] : "unit");
    TCase *tests = tcase_create("all");
    tcase_set_timeout(tests, 120);
    unit_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_NORMAL);
    int passed = srunner_ntests_run(runner) > 0 && srunner_ntests_failed(runner) == 0;
    srunner_free(runner);
    return passed ? 0 : 1;
}

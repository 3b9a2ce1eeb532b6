/* The test plan as text, from the catalogue and the cases that suite_plan() gives. */
#ifndef REPORTS_FORMATS_TEST_PLAN_H
#define REPORTS_FORMATS_TEST_PLAN_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

/* Requirement, then its cases. With `covered_only`, requirements without a case are left out. */
void test_plan_by_requirement(const json_t *plan, bool covered_only, FILE *stream);

/* Document, clause, requirement, then its cases or why no test can observe it. */
void test_plan_by_document(const json_t *plan, FILE *stream);

/* A line for each case: its id, what it checks and what it needs. */
void test_plan_by_case(const json_t *plan, FILE *stream);

#endif

/* Several devices side by side. A matrix keeps only the verdicts and choices of each record:
 *
 *   {"profile",
 *    "devices": [{"name", "title", "verdict", "outcome"}],
 *    "rows": {key: {"id", "text", "basis", "is_choice", "cells": [text for each device]}}}
 */
#ifndef REPORTS_COMPARE_MATRIX_H
#define REPORTS_COMPARE_MATRIX_H

#include "reports/formats/format.h"

/* In the order in which they are shown. */
enum matrix_agreement {
    MATRIX_DISAGREE,
    MATRIX_CHOICES_DIFFER,
    MATRIX_ALL_BREAK,
    MATRIX_COVERAGE_DIFFERS,
    MATRIX_AGREE,
    MATRIX_UNTESTED,
    MATRIX_AGREEMENTS,
};

struct matrix_heading {
    const char *name; /* for the CSV file */
    const char *title;
};

extern const struct matrix_heading matrix_headings[MATRIX_AGREEMENTS];

json_t *matrix_new(void);

/* False if the record has another profile than those before it. */
bool matrix_add(json_t *matrix, const char *name, const json_t *record, struct problem *problem);

/* A target of a parallel run that left no results. */
void matrix_add_absent(json_t *matrix, const char *name);

/* The rows of one kind, as a new reference. */
json_t *matrix_rows(const json_t *matrix, enum matrix_agreement agreement);

/* A verdict, "partial" for a pass with skipped cases, or a choice; empty if there is none. */
const char *matrix_cell(const json_t *row, size_t device);

/* Each takes the matrix as the report's record. The text has only the differences. */
format_writer matrix_write_text, matrix_write_csv, matrix_write_html;

#endif

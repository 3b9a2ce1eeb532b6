/* The formats in which a judged record can be written. */
#ifndef REPORTS_FORMATS_FORMAT_H
#define REPORTS_FORMATS_FORMAT_H

#include <jansson.h>
#include <stdio.h>

#include "transports/base/problem.h"

struct report {
    const json_t *record;
    const char *capture; /* the path of the record's capture, or NULL to do without frames */
    bool colour;
    const char *results_sha256; /* of the file that the record was read from, or NULL */
};

/* Errors of the stream are left to its owner; false is for any other problem. */
typedef bool format_writer(const struct report *report, FILE *stream, struct problem *problem);

format_writer text_write, junit_write, tap_write, markdown_write, html_write, certificate_write;

struct format {
    const char *name;
    const char *file;
    format_writer *write;
    bool in_every_run;
};

/* Ends with a NULL name. results.json is last, so that it appears when the others are there. */
extern const struct format formats[];

const struct format *format_named(const char *name, struct problem *problem);

/* Replaces the file atomically. A NULL path is standard output. */
bool format_save(const struct format *format, const struct report *report, const char *path,
                 struct problem *problem);

/* True if the stream is a terminal that can redraw a line and show colour. */
bool format_takes_escapes(FILE *stream);

/* The same, unless the user has turned colour off. */
bool format_wants_colour(FILE *stream);

#endif

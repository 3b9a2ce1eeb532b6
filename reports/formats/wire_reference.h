/* A profile's functions as they are on the wire, from their descriptions. */
#ifndef REPORTS_FORMATS_WIRE_REFERENCE_H
#define REPORTS_FORMATS_WIRE_REFERENCE_H

#include <stdio.h>

#include "harness/smp/profile.h"

/* For a terminal: the names that `send` and cases use, and then where each field lies. */
void wire_reference_list(const struct smp_profile *profile, FILE *stream);

/* The same as a page of Markdown. */
void wire_reference_page(const struct smp_profile *profile, FILE *stream);

#endif

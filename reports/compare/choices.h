/* Comparing what two devices did where the rules leave them free. */
#ifndef REPORTS_COMPARE_CHOICES_H
#define REPORTS_COMPARE_CHOICES_H

#include <jansson.h>
#include <stdbool.h>

/* Each is an entry of a record's "choices". A run that merely tested less does not differ. */
bool choices_differ(const json_t *a, const json_t *b);

#endif

/* Whether each host stack will cope with the device. */
#ifndef REPORTS_FORMATS_HOSTS_H
#define REPORTS_FORMATS_HOSTS_H

#include <jansson.h>

/* [host, sentence] for each host that the catalogue names, as a new reference. Only a run has the
 * cases that tell. */
json_t *hosts_describe(const json_t *record);

#endif

/* A Wireshark plug-in for captures: the layout tables of every profile, as Lua, and then the fixed
 * code of dissector.lua that reads them. */
#ifndef REPORTS_CAPTURE_DISSECTOR_H
#define REPORTS_CAPTURE_DISSECTOR_H

#include <stdio.h>

#include "transports/base/problem.h"

bool dissector_write(FILE *stream, struct problem *problem);

#endif

/* The Lua files of a suite: the built-in ones and the user's. */
#ifndef HARNESS_LUA_SOURCES_H
#define HARNESS_LUA_SOURCES_H

#include <stddef.h>

#include "transports/base/problem.h"

enum source_role {
    SOURCE_RUNNER,    /* trusted: it gets `core` */
    SOURCE_MODULE,    /* loaded only by require() */
    SOURCE_CATALOGUE, /* *requirements.lua: loaded before any case */
    SOURCE_CASES,
};

struct source {
    char *path;   /* as messages show it */
    char *module; /* its name for require() */
    enum source_role role;
    bool is_built_in;
    const char *text;
    size_t length;
    char *owned_text;
    char *fault; /* NULL, or why the file could not be loaded */
};

struct sources {
    struct source *files;
    size_t count;
};

/* Every built-in file. Those of other profiles are modules, so that cases can be shared. */
void sources_add_built_in(struct sources *sources, const char *profile);

/* Every .lua file below the directory; those in a folder named lib are modules. */
bool sources_add_directory(struct sources *sources, const char *directory, struct problem *problem);

/* SHA-256 over the module names and texts, as 64 digits. */
void sources_digest(const struct sources *sources, char digest[65]);

void sources_free(struct sources *sources);

#endif

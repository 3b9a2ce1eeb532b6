#include "harness/lua/sandbox.h"

#include <lauxlib.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/time.h>

#include "transports/base/memory.h"

struct budget {
    size_t used;
    size_t most;
    lua_State *abandoned;
    struct budget *next_abandoned;
};

/* One call runs at a time, and a signal handler has no other way to find it. */
static struct {
    lua_State *volatile lua;
    unsigned seconds;
    volatile sig_atomic_t overdue;
    volatile sig_atomic_t protected_depth;
    sigjmp_buf escape;
} call;

static void *allocate(void *context, void *block, size_t old_size, size_t size) {
    struct budget *budget = context;
    size_t others = budget->used - (block ? old_size : 0);
    if (size > budget->most - others)
        return NULL;
    call.protected_depth++;
    void *moved = NULL;
    if (size == 0)
        free(block);
    else
        moved = realloc(block, size);
    if (moved || size == 0)
        budget->used = others + size;
    call.protected_depth--;
    return moved;
}

lua_State *sandbox_new(size_t most_bytes) {
    struct budget *budget = memory_zeroed(1, sizeof *budget);
    budget->most = most_bytes;
#if LUA_VERSION_NUM >= 505
    lua_State *lua = lua_newstate(allocate, budget, luaL_makeseed(NULL));
#else
    lua_State *lua = lua_newstate(allocate, budget);
#endif
    if (!lua)
        abort(); /* it takes a few kilobytes */
    return lua;
}

static struct budget *budget_of(lua_State *lua) {
    void *budget = NULL;
    lua_getallocf(lua, &budget);
    return budget;
}

/* Fires on every instruction once time is up, so that catching the error gains nothing. */
static void raise_overdue(lua_State *lua, lua_Debug *debug) {
    lua_getinfo(lua, "Sl", debug);
    lua_pushfstring(lua, "%s:%d: over the limit of %d s of processor time", debug->short_src,
                    debug->currentline, (int)call.seconds);
    lua_error(lua);
}

static void on_timer(int signal_number) {
    (void)signal_number;
    if (!call.lua)
        return;
    /* A second tick means that no hook ran: the time goes into one library call, such as a pattern
     * that backtracks, or into a handler that Lua runs with hooks off. */
    if (call.overdue && call.protected_depth == 0)
        siglongjmp(call.escape, 1);
    call.overdue = 1;
    /* Lua allows this one call from a handler. NOLINTNEXTLINE(bugprone-signal-handler) */
    lua_sethook(call.lua, raise_overdue, LUA_MASKCOUNT, 1);
}

static void start_timer(lua_State *lua, unsigned seconds) {
    call.lua = lua;
    call.seconds = seconds;
    call.overdue = call.protected_depth = 0;
    struct sigaction action = {.sa_handler = on_timer, .sa_flags = SA_RESTART | SA_NODEFER};
    sigaction(SIGVTALRM, &action, NULL);
    struct itimerval timer = {.it_interval = {.tv_usec = 500000}, .it_value = {.tv_sec = seconds}};
    setitimer(ITIMER_VIRTUAL, &timer, NULL);
}

static void stop_timer(void) {
    call.lua = NULL;
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){0}, NULL);
}

enum sandbox_outcome sandbox_call(lua_State *lua, int arguments, int results, unsigned seconds,
                                  struct problem *problem) {
    if (sigsetjmp(call.escape, 0)) {
        stop_timer();
        budget_of(lua)->abandoned = lua;
        problem_set(problem, "over the limit of %u s of processor time, inside a library function",
                    seconds);
        return SANDBOX_ABANDONED;
    }
    start_timer(lua, seconds);
    int status = lua_pcall(lua, arguments, results, 0);
    stop_timer();
    lua_sethook(lua, NULL, 0, 0);
    if (status == LUA_OK)
        return SANDBOX_RETURNED;

    if (status == LUA_ERRMEM)
        problem_set(problem, "over the limit of %zu MiB of memory", budget_of(lua)->most >> 20);
    else if (lua_type(lua, -1) == LUA_TSTRING)
        problem_set(problem, "%s", lua_tostring(lua, -1));
    else
        problem_set(problem, "an error with a %s for a message", luaL_typename(lua, -1));
    lua_pop(lua, 1);
    return SANDBOX_RAISED;
}

void sandbox_protect(bool inside) {
    call.protected_depth = inside;
}

void sandbox_close(lua_State *lua) {
    /* An abandoned state cannot be freed. The list tells leak checkers that this is meant. */
    static struct budget *volatile abandoned;
    struct budget *budget = budget_of(lua);
    if (budget->abandoned) {
        budget->next_abandoned = abandoned;
        abandoned = budget;
        return;
    }
    lua_close(lua);
    free(budget);
}

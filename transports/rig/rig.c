#include "transports/rig/rig.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "transports/base/clock.h"
#include "transports/base/memory.h"
#include "transports/domain.h"
#include "transports/rig/control.h"
#include "transports/stream/stream.h"

enum {
    RETURN_CHECK_US = 250000
};

struct rig {
    struct transport transport;
    struct transport_domain domain;
    struct rig_plan plan;
    uint64_t expander; /* 0 if unknown */
};

static const char *name_of(const struct rig *rig, const struct rig_path *path) {
    return path == rig->plan.paths ? "the target" : "the second path";
}

static void drop_path(struct rig_path *path) {
    if (path->transport)
        path->transport->ops->close(path->transport);
    path->transport = NULL;
}

static void close_rig(struct transport *transport) {
    struct rig *rig = (struct rig *)transport;
    for (unsigned i = 0; i < rig->plan.path_count; i++)
        drop_path(&rig->plan.paths[i]);
    free(rig->plan.finder.context);
    free(rig);
}

/* The transport of a path, ready for use; NULL if it is lost. */
static struct transport *use_path(struct rig *rig, unsigned index, struct problem *problem) {
    struct rig_path *path = &rig->plan.paths[index];
    if (!path->transport) {
        problem_set_path(problem, "%s was lost in a power cycle", name_of(rig, path));
        return NULL;
    }
    path->transport->log = rig->transport.log;
    path->transport->log_context = rig->transport.log_context;
    return path->transport;
}

static struct transport *use_control(struct rig *rig, unsigned control, struct problem *problem) {
    for (unsigned i = 0; i < rig->plan.path_count; i++) {
        struct transport *path = use_path(rig, i, problem);
        if (!path || path->controls & control)
            return path;
    }
    problem_set_path(problem, "since the power cycle, the device no longer offers this control");
    return NULL;
}

static enum transport_status exchange_frames(struct transport *transport,
                                             struct transport_exchange *exchange,
                                             struct problem *problem) {
    struct rig *rig = (struct rig *)transport;
    unsigned initiator = exchange->initiator;
    bool joined = rig->plan.path_count > 1;
    if (initiator >= transport->initiator_count) {
        problem_set(problem, "this path has no initiator %u", initiator);
        return TRANSPORT_UNSUPPORTED;
    }
    struct transport *path = use_path(rig, joined ? initiator : 0, problem);
    if (!path)
        return TRANSPORT_FAILED;
    if (exchange->expander != 0 && !(domain_capabilities(path) & DOMAIN_EXPANDERS)) {
        problem_set(problem, "the path of initiator %u reaches no other expander", initiator);
        return TRANSPORT_UNSUPPORTED;
    }
    exchange->initiator = joined ? 0 : initiator;
    enum transport_status status = path->ops->exchange(path, exchange, problem);
    exchange->initiator = initiator;
    /* A path may find out only now that its lengths cannot be trusted. */
    transport->shows_length = transport->shows_length && path->shows_length;
    return status;
}

static enum transport_status move_clock(struct transport *transport, uint32_t milliseconds,
                                        struct problem *problem) {
    struct transport *path = use_control((struct rig *)transport, TRANSPORT_WAIT, problem);
    return path ? path->ops->wait(path, milliseconds, problem) : TRANSPORT_FAILED;
}

static enum transport_status set_presence(struct transport *transport, bool asserted,
                                          struct problem *problem) {
    struct rig *rig = (struct rig *)transport;
    if (rig->plan.presence_command)
        return rig_run_command("presence command", rig->plan.presence_command, asserted ? "1" : "0",
                               rig->plan.control_limit_ms, problem);
    struct transport *path = use_control(rig, TRANSPORT_PRESENCE, problem);
    return path ? path->ops->set_presence(path, asserted, problem) : TRANSPORT_FAILED;
}

/* A bsg path follows its node to a new number by itself, but a stream may have to be opened anew.
 * It may then lead to another expander, which must never get our writes. */
static bool is_back(struct rig *rig, struct rig_path *path, struct problem *problem) {
    const struct rig_finder *finder = &rig->plan.finder;
    if (!path->transport)
        path->transport = finder->reopen(finder->context, path->target, problem);
    if (!path->transport)
        return false;
    uint64_t expander = 0;
    enum transport_status status =
        finder->identify(finder->context, path->transport, &expander, problem);
    if (status != TRANSPORT_OK && stream_is_broken(path->transport))
        drop_path(path);
    if (status != TRANSPORT_OK || (expander == 0 && rig->expander != 0))
        return false;
    uint64_t initiator = path->transport->initiators[0];
    if ((expander == rig->expander || rig->expander == 0) && initiator == path->initiator)
        return true;
    drop_path(path);
    return problem_set_path(problem,
                            "it now leads from initiator %016" PRIx64 " to expander %016" PRIx64,
                            initiator, expander);
}

static enum transport_status await_return(struct rig *rig, uint64_t deadline,
                                          struct problem *problem) {
    enum transport_status status = TRANSPORT_OK;
    for (unsigned i = 0; i < rig->plan.path_count; i++) {
        struct rig_path *path = &rig->plan.paths[i];
        struct problem obstacle;
        bool back = false;
        while (!(back = is_back(rig, path, &obstacle)) && clock_now_us() < deadline)
            clock_sleep_us(RETURN_CHECK_US);
        if (!back) {
            drop_path(path);
            problem_set_path(problem, "%s was not back within %g s of a power cycle: %s",
                             name_of(rig, path), rig->plan.control_limit_ms / 1000.0,
                             obstacle.text);
            status = TRANSPORT_FAILED;
        }
    }
    return status;
}

static enum transport_status cut_power(struct rig *rig, struct problem *problem) {
    if (rig->plan.power_cycle_command)
        return rig_run_command("power-cycle command", rig->plan.power_cycle_command, NULL,
                               rig->plan.control_limit_ms, problem);
    struct transport *path = use_control(rig, TRANSPORT_POWER_CYCLE, problem);
    return path ? path->ops->power_cycle(path, problem) : TRANSPORT_FAILED;
}

static bool must_identify(const struct rig *rig) {
    return rig->plan.path_count > 1 || rig->plan.power_cycle_command;
}

static enum transport_status power_cycle(struct transport *transport, struct problem *problem) {
    struct rig *rig = (struct rig *)transport;
    uint64_t deadline = clock_now_us() + rig->plan.control_limit_ms * UINT64_C(1000);
    enum transport_status status = cut_power(rig, problem);
    if (status == TRANSPORT_UNSUPPORTED || !must_identify(rig))
        return status;
    /* A command that failed may have cut the power all the same, and the restore needs a path. */
    struct problem secondary;
    enum transport_status returned =
        await_return(rig, deadline, status == TRANSPORT_OK ? problem : &secondary);
    return status == TRANSPORT_OK ? returned : status;
}

static enum transport_status act(struct transport *transport, const struct domain_request *request,
                                 struct domain_reply *reply, struct problem *problem) {
    struct rig *rig = (struct rig *)transport;
    for (unsigned i = 0; i < rig->plan.path_count; i++) {
        struct transport *path = use_path(rig, i, problem);
        if (!path)
            return TRANSPORT_FAILED;
        if (domain_capabilities(path) == rig->domain.capabilities)
            return path->domain->act(path, request, reply, problem);
    }
    problem_set_path(problem, "since the power cycle, the device no longer offers this action");
    return TRANSPORT_FAILED;
}

static enum transport_status reach(struct transport *transport, unsigned initiator, uint64_t target,
                                   bool *reachable, struct problem *problem) {
    const struct rig_plan *plan = &((struct rig *)transport)->plan;
    return rig_ask_reach(plan->reach_command, initiator, target, plan->control_limit_ms, reachable,
                         problem);
}

/* Takes on only what holds for both paths, and the controls of either. */
static void join_facts(struct transport *joint, const struct transport *second) {
    joint->initiator_count = 2;
    memset(joint->initiators + 1, 0, sizeof joint->initiators - sizeof joint->initiators[0]);
    joint->initiators[1] = second->initiators[0];
    joint->controls |= second->controls;
    joint->carries_crc = joint->carries_crc && second->carries_crc;
    joint->shows_length = joint->shows_length && second->shows_length;
    joint->may_resend = joint->may_resend || second->may_resend;
    if (second->largest_response &&
        (!joint->largest_response || second->largest_response < joint->largest_response))
        joint->largest_response = second->largest_response;
    if (joint->kernel[0] == '\0') {
        memcpy(joint->driver, second->driver, sizeof joint->driver);
        memcpy(joint->kernel, second->kernel, sizeof joint->kernel);
    }
    if (!joint->domain)
        joint->domain = second->domain;
}

static void gather_facts(struct rig *rig) {
    static const struct transport_ops ops = {exchange_frames, move_clock, set_presence, power_cycle,
                                             close_rig};
    struct rig_plan *plan = &rig->plan;
    for (unsigned i = 0; i < plan->path_count; i++)
        plan->paths[i].initiator = plan->paths[i].transport->initiators[0];
    rig->transport = *plan->paths[0].transport;
    rig->transport.ops = &ops;
    if (plan->path_count > 1)
        join_facts(&rig->transport, plan->paths[1].transport);
    rig->transport.controls |= (plan->presence_command ? TRANSPORT_PRESENCE : 0) |
                               (plan->power_cycle_command ? TRANSPORT_POWER_CYCLE : 0);
    rig->transport.reach = plan->reach_command ? reach : NULL;
    rig->domain = (struct transport_domain){domain_capabilities(&rig->transport), act};
    rig->transport.domain = rig->domain.capabilities ? &rig->domain : NULL;
}

static bool identify(const struct rig *rig, const struct rig_path *path, uint64_t *expander,
                     struct problem *problem) {
    const struct rig_finder *finder = &rig->plan.finder;
    struct problem obstacle;
    if (finder->identify(finder->context, path->transport, expander, &obstacle) != TRANSPORT_OK)
        return problem_set_path(problem, "%s: %s", name_of(rig, path), obstacle.text);
    return *expander != 0 || rig->plan.path_count == 1 ||
           problem_set(problem, "--second needs the expander's address, but through %s %s",
                       name_of(rig, path), obstacle.text);
}

static bool check_second(const struct rig *rig, struct problem *problem) {
    const struct rig_path *first = &rig->plan.paths[0];
    const struct rig_path *second = &rig->plan.paths[1];
    uint64_t expander = 0;
    if (first->transport->ephemeral || second->transport->ephemeral)
        return problem_set(problem,
                           "--second must reach the same expander, but %s is a simulator that no "
                           "other path can reach; share one with `serve --socket`",
                           name_of(rig, first->transport->ephemeral ? first : second));
    if (!identify(rig, second, &expander, problem))
        return false;
    if (expander != rig->expander)
        return problem_set(problem,
                           "--second must reach the same expander, but it reaches %016" PRIx64
                           " and the target is %016" PRIx64,
                           expander, rig->expander);
    return first->initiator == 0 || first->initiator != second->initiator ||
           problem_set(problem,
                       "--second must be another initiator, but both paths send from %016" PRIx64,
                       first->initiator);
}

struct transport *rig_open(const struct rig_plan *plan, struct problem *problem) {
    struct rig *rig = memory_zeroed(1, sizeof *rig);
    rig->plan = *plan;
    gather_facts(rig);
    if ((!must_identify(rig) || identify(rig, &rig->plan.paths[0], &rig->expander, problem)) &&
        (plan->path_count == 1 || check_second(rig, problem)))
        return &rig->transport;
    close_rig(&rig->transport);
    return NULL;
}

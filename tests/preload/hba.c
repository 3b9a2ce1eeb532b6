/* An imitation HBA, for LD_PRELOAD: SG_IO on any file named expander-H:N reaches a served device as
 * its initiator H. Removing the file removes the expander. hba.sh lists the settings. */
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <scsi/sg.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "tests/preload/drivers.h"
#include "transports/base/hex.h"

struct passage {
    const struct imitation *driver;
    unsigned initiator;
    struct sg_io_v4 *header;
    struct wire_frame request;
};

enum {
    LIBSAS_TRIES = 3
};

/* Nobody sleeps: the caller's next look at the clock shows how long the driver would have. */
static _Thread_local unsigned waited_s;

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): libc's are reserved
__attribute__((visibility("default"))) int clock_gettime(clockid_t clock, struct timespec *now) {
    static _Thread_local int (*real)(clockid_t, struct timespec *);
    if (!real)
        *(void **)&real = dlsym(RTLD_NEXT, "clock_gettime");
    int status = real(clock, now);
    now->tv_sec += waited_s;
    waited_s = 0;
    return status;
}

static int time_out(const struct imitation *driver) {
    waited_s = driver->timer_s * (driver->libsas ? LIBSAS_TRIES : 1);
    return driver->timeout_error;
}

static const char *setting(const char *name, const char *otherwise) {
    const char *value = getenv(name);
    return value && value[0] ? value : otherwise;
}

static void log_request(const struct wire_frame *request) {
    const char *path = setting("HBA_LOG", NULL);
    FILE *log = path ? fopen(path, "ae") : NULL;
    if (!log)
        return;
    char text[2 * WIRE_MAX_FRAME + 1];
    hex_encode(request->bytes, request->length, text);
    fprintf(log, "%s\n", text);
    fclose(log);
}

static int pass_on(struct passage *passage) {
    struct wire_frame response;
    for (unsigned tries = passage->driver->libsas ? LIBSAS_TRIES : 1; tries > 0; tries--) {
        log_request(&passage->request);
        enum wire_outcome outcome = wire_exchange(setting("HBA_SOCKET", "socket"),
                                                  passage->initiator, &passage->request, &response);
        if (outcome == WIRE_ANSWERED)
            return imitation_deliver(passage->driver,
                                     setting("HBA_RESIDUAL", passage->driver->residual), &response,
                                     passage->header);
        if (outcome == WIRE_BAD_CRC)
            return imitation_fail_in_firmware(passage->driver, passage->header);
    }
    return time_out(passage->driver);
}

static bool fault_is_due(const struct wire_frame *request) {
    static long matches;
    char start[9];
    hex_encode(request->bytes, 4, start);
    const char *wanted = setting("HBA_FAULT_ON", "");
    if (strncmp(start, wanted, strlen(wanted)) != 0)
        return false;
    long turn = matches++ - strtol(setting("HBA_FAULT_AFTER", "0"), NULL, 10);
    return turn >= 0 && turn < strtol(setting("HBA_FAULT_TIMES", "999999999"), NULL, 10);
}

static int suffer(const char *fault, struct passage *passage) {
    static const struct {
        const char *name;
        int error;
    } refusals[] = {{"busy", EAGAIN},        {"reset", EFAULT},     {"no-reply", ENXIO},
                    {"unprivileged", EPERM}, {"overrun", EMSGSIZE}, {"empty", 0}};
    for (size_t i = 0; i < sizeof refusals / sizeof *refusals; i++)
        if (strcmp(fault, refusals[i].name) == 0)
            return refusals[i].error;

    if (strcmp(fault, "timeout") == 0)
        return time_out(passage->driver);
    if (strcmp(fault, "command") == 0) {
        // NOLINTNEXTLINE(cert-env33-c): the test's own command
        if (system(setting("HBA_FAULT_COMMAND", "false")) != 0)
            imitation_give_up("the command failed", setting("HBA_FAULT_COMMAND", "none"));
        return pass_on(passage);
    }
    if (strcmp(fault, "firmware") == 0) {
        /* With a frame in the buffer, so that only the status gives the failure away. */
        pass_on(passage);
        waited_s = 0;
        return imitation_fail_in_firmware(passage->driver, passage->header);
    }
    if (strcmp(fault, "resend") == 0) {
        pass_on(passage);
        int error = pass_on(passage);
        waited_s = passage->driver->timer_s;
        return error;
    }
    while (strcmp(fault, "hang") == 0)
        pause();
    imitation_give_up("no such fault", fault);
}

static int send_smp(const char *node, struct sg_io_v4 *header) {
    if (strstr(node, " (deleted)"))
        return ENODEV;
    static struct passage passage;
    passage.driver = imitation_named(setting("HBA_DRIVER", "mpt3sas"));
    passage.initiator = (unsigned)strtoul(strchr(node, '-') + 1, NULL, 10);
    passage.header = header;
    int error = imitation_take(passage.driver, header, &passage.request);
    if (error)
        return error;
    const char *fault = setting("HBA_FAULT", NULL);
    return fault && fault_is_due(&passage.request) ? suffer(fault, &passage) : pass_on(&passage);
}

__attribute__((visibility("default"))) int ioctl(int file, unsigned long code, ...) {
    va_list values;
    va_start(values, code);
    void *argument = va_arg(values, void *);
    va_end(values);

    char link[32];
    char path[PATH_MAX];
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    ssize_t length = code == SG_IO ? readlink(link, path, sizeof path - 1) : 0;
    path[length > 0 ? length : 0] = '\0';
    const char *node = basename(path);
    if (strncmp(node, "expander-", strlen("expander-")) != 0)
        return (int)syscall(SYS_ioctl, file, code, argument);

    int error = send_smp(node, argument);
    if (error)
        errno = error;
    return error ? -1 : 0;
}

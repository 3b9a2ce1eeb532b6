#include "transports/bsg/driver.h"

#include <errno.h>

#include "transports/base/memory.h"
#include "transports/base/prefix.h"

/* Its timer runs for 10 s; the margin allows for the kernel's coarser clock. */
#define LIBSAS_RESEND .resend_ms = 9500
#define LIBSAS                                                                                     \
    .limit_ms = 60000, .silence_ms = 30000, LIBSAS_RESEND, .silence = ECOMM,                       \
    .residual_is_useless = true
#define FUSION                                                                                     \
    .reply = BSG_REPLY_MPI, .limit_ms = 90000, .silence_ms = 10000, .resets_on_silence = true

static const struct bsg_driver drivers[] = {
    {"mpt3sas", FUSION, .silence = ETIMEDOUT},
    {"mpt2sas", FUSION, .silence = ETIMEDOUT},
    {"mptsas", FUSION, .silence = ETIME},
    {"mpi3mr", .reply = BSG_REPLY_MPI3, .limit_ms = 180000, .silence_ms = 60000, .silence = EPERM,
     .resets_on_silence = true},
    {"smartpqi", .limit_ms = 90000, .silence_ms = 60000, .residual_is_useless = true,
     .has_flat_sysfs = true, .largest_request = 1024, .largest_response = 1020},
    {"pm8001", LIBSAS},
    {"pm80xx", LIBSAS},
    {"hisi_sas", LIBSAS},
    {"mvsas", LIBSAS},
    {"aic94xx", LIBSAS},
    {"isci", LIBSAS, .obeys_length_byte = true},
};

static const struct bsg_driver unknown_driver = {"the HBA driver", .reply = BSG_REPLY_EITHER,
                                                 .limit_ms = 90000, .silence_ms = 30000,
                                                 LIBSAS_RESEND};

const struct bsg_driver *bsg_driver_named(const char *name) {
    /* By prefix: hisi_sas appends its hardware version. */
    for (size_t i = 0; i < COUNT_OF(drivers); i++)
        if (after_prefix(drivers[i].name, name))
            return &drivers[i];
    return &unknown_driver;
}

static bool has_sas11_request_body(uint8_t function) {
    return (function >= 0x10 && function <= 0x13) || (function >= 0x90 && function <= 0x92);
}

bool bsg_driver_carries(const struct bsg_driver *driver, const uint8_t *frame, size_t length,
                        struct problem *problem) {
    if (length < BSG_SMALLEST_FRAME)
        return problem_set(problem, "a frame under 8 bytes can crash an HBA driver");
    if (length > BSG_LARGEST_FRAME)
        return problem_set(problem, "a frame over 1032 bytes can overrun an HBA's buffer");
    if (length % 4 != 0)
        return problem_set(problem, "an HBA sends only whole dwords");
    if (driver->largest_request && length > driver->largest_request)
        return problem_set(problem, "a frame over %zu bytes overruns a buffer in %s",
                           driver->largest_request, driver->name);
    if (!driver->obeys_length_byte)
        return true;
    if (frame[3] == 0 && has_sas11_request_body(frame[1]))
        return problem_set(problem, "%s would rewrite a REQUEST LENGTH of zero", driver->name);
    if (length != BSG_SMALLEST_FRAME + 4u * frame[3])
        return problem_set(problem, "%s would resize the frame to match its REQUEST LENGTH",
                           driver->name);
    return true;
}

static uint32_t little_endian(const uint8_t *reply, size_t length, size_t offset, size_t bytes) {
    uint32_t value = 0;
    for (size_t i = 0; i < bytes && offset + i < length; i++)
        value |= (uint32_t)reply[offset + i] << 8 * i;
    return value;
}

/* The top bit of an IOC status only announces log info. */
static unsigned ioc_status(const uint8_t *reply, size_t length, size_t offset) {
    return little_endian(reply, length, offset, 2) & 0x7fff;
}

bool bsg_driver_reply_is_good(const struct bsg_driver *driver, const uint8_t *reply, size_t length,
                              struct problem *problem) {
    enum bsg_reply_layout layout = driver->reply;
    /* Where MPI 3 has its status, the older layout is reserved. */
    if (layout == BSG_REPLY_EITHER)
        layout = little_endian(reply, length, 10, 2) ? BSG_REPLY_MPI3 : BSG_REPLY_MPI;

    if (layout == BSG_REPLY_MPI3 && ioc_status(reply, length, 10))
        return problem_set_path(problem,
                                "the HBA's firmware reported IOC status %04Xh, log info %08Xh",
                                ioc_status(reply, length, 10), little_endian(reply, length, 12, 4));
    unsigned sas_status = little_endian(reply, length, 13, 1);
    if (layout == BSG_REPLY_MPI && (sas_status || ioc_status(reply, length, 14)))
        return problem_set_path(
            problem,
            "the HBA's firmware reported IOC status %04Xh, SAS status %02Xh, log info %08Xh",
            ioc_status(reply, length, 14), sas_status, little_endian(reply, length, 16, 4));
    return true;
}

bool bsg_driver_means_silence(const struct bsg_driver *driver, int error) {
    if (driver->silence)
        return error == driver->silence;
    return error == ETIMEDOUT || error == ETIME || error == ECOMM;
}

uint32_t bsg_driver_patience_ms(const struct bsg_driver *driver, int error) {
    if (error == EAGAIN)
        return 5000;
    /* Our buffers are sound, so EFAULT can only be the driver's word for a reset under way. */
    if (error == EFAULT)
        return driver->resets_on_silence ? 60000 : 5000;
    return 0;
}

const char *bsg_driver_explain(const struct bsg_driver *driver, int error) {
    if (bsg_driver_means_silence(driver, error))
        return driver->resets_on_silence ? "no answer came, and the driver reset the HBA"
                                         : "no answer came";
    switch (error) {
    case EAGAIN:
        return "the HBA stayed busy";
    case EFAULT:
        return "the HBA is still being reset";
    case ENXIO:
        return "the HBA's firmware gave no reply";
    case EMSGSIZE:
        return "the HBA reported a data overrun";
    case ENODEV:
        return "the expander is gone";
    default:
        return "the driver failed the request";
    }
}

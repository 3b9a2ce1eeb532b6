#include "stream_adapter.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void stream_adapter_log(const char *format, ...) {
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    printf("# %.*s\n", (int)strcspn(text, "\r\n"), text);
}

static void answer_hello(const struct stream_device *device) {
    printf("ok crc=%d", device->handles_crc);
    for (unsigned i = 0; i < device->initiator_count; i++)
        printf("%s%016" PRIx64, i == 0 ? " initiators=" : ",", device->initiators[i]);
    const char *controls[] = {device->advance_clock ? "wait" : NULL,
                              device->set_presence ? "presence" : NULL,
                              device->power_cycle ? "power-cycle" : NULL};
    for (size_t i = 0, listed = 0; i < sizeof controls / sizeof controls[0]; i++)
        if (controls[i])
            printf("%s%s", listed++ == 0 ? " controls=" : ",", controls[i]);
    putchar('\n');
}

static void answer_smp(const struct stream_device *device, const char *arguments) {
    static uint8_t request[STREAM_ADAPTER_MAX_FRAME];
    static uint8_t response[STREAM_ADAPTER_MAX_FRAME];
    char *hex = NULL;
    unsigned long initiator = strtoul(arguments, &hex, 10);
    hex += strspn(hex, " ");
    size_t digits = strspn(hex, "0123456789abcdefABCDEF");
    if ((initiator > 0 && initiator >= device->initiator_count) || hex[digits] != '\0' ||
        digits % 2 != 0 || digits / 2 > sizeof request) {
        puts("error not an initiator and a frame");
        return;
    }
    for (size_t i = 0; i < digits / 2; i++)
        request[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);

    int length = device->smp((unsigned)initiator, request, digits / 2, response);
    fputs(length == STREAM_ADAPTER_SILENCE ? "none" : "frame ", stdout);
    for (int i = 0; i < length; i++)
        printf("%02x", response[i]);
    putchar('\n');
}

static bool apply_control(const struct stream_device *device, const char *line) {
    if (device->advance_clock && strncmp(line, "wait ", 5) == 0)
        device->advance_clock((uint32_t)strtoul(line + 5, NULL, 10));
    else if (device->set_presence && strncmp(line, "presence ", 9) == 0)
        device->set_presence(line[9] == '1');
    else if (device->power_cycle && strcmp(line, "power-cycle") == 0)
        device->power_cycle();
    else
        return false;
    return true;
}

int stream_adapter_run(const struct stream_device *device) {
    static char line[8192 + 3];
    while (fgets(line, sizeof line, stdin)) {
        line[strcspn(line, "\r\n")] = '\0';
        if (strcmp(line, "hello 1") == 0)
            answer_hello(device);
        else if (strncmp(line, "smp ", 4) == 0)
            answer_smp(device, line + 4);
        else
            puts(apply_control(device, line) ? "ok" : "unsupported");
        if (fflush(stdout) != 0) /* a pipe is buffered, and smpcheck is waiting */
            return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}

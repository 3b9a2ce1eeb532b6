/* GPIO registers. Every register type names the same few. */
#include "transports/sim/sas2/sas2.h"

/* The older functions have the index and the count in bytes 3 and 4. */
static size_t index_offset(const struct sim_call *call) {
    return call->function->lacks_length_bytes ? 3 : 5;
}

static size_t first_register(const struct sim_call *call) {
    return sim_get8(call, index_offset(call));
}

static size_t register_count(const struct sim_call *call) {
    return sim_get8(call, index_offset(call) + 1);
}

static sim_faults check(const struct sim_call *call) {
    return sim_fault_if(first_register(call) + register_count(call) > SIM_GPIO_REGISTERS,
                        SIM_FAILED);
}

static void read_registers(struct sim_call *call) {
    for (size_t i = 0; i < register_count(call); i++)
        sim_put32(sim_extend(call, 4),
                  call->expander->hardware.gpio[(first_register(call) + i) % SIM_GPIO_REGISTERS]);
}

static void write_registers(struct sim_call *call) {
    for (size_t i = 0; i < register_count(call); i++)
        call->expander->hardware.gpio[(first_register(call) + i) % SIM_GPIO_REGISTERS] =
            sim_get32(call, 8 + 4 * i);
}

const struct sim_function sas2_read_gpio = {
    0x02, SIM_GPIO, 1, check, read_registers, .lacks_length_bytes = true,
};
const struct sim_function sas2_write_gpio = {
    0x82, SIM_GPIO, 1, check, write_registers, .lacks_length_bytes = true,
};
const struct sim_function sas2_read_gpio_enhanced = {0x07, SIM_GPIO, 1, check, read_registers};
const struct sim_function sas2_write_gpio_enhanced = {0x83, SIM_GPIO, 1, check, write_registers};

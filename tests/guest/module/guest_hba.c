// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* For a test guest only: SAS hosts that all lead to one expander, with a small disk behind it. SMP
 * requests go to whoever reads /dev/smp-relay, as an initiator's number and a frame; that process
 * writes back the same number and the response, or the number alone for silence. */
#include <linux/blkdev.h>
#include <linux/bsg-lib.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/version.h>
#include <scsi/scsi_host.h>
#include <scsi/scsi_transport_sas.h>

#define HOSTS 2
#define RELAY_TIMEOUT (300 * HZ)

static unsigned long address;
static unsigned long initiators[HOSTS];
module_param(address, ulong, 0);
module_param_array(initiators, ulong, NULL, 0);

static struct path_to_expander {
    struct Scsi_Host *host;
    struct sas_port *port;
    struct sas_rphy *expander;
} paths[HOSTS];

static u8 message[1 + 4096];
static size_t message_length;
static DEFINE_MUTEX(one_at_a_time);
static DECLARE_COMPLETION(asked);
static DECLARE_COMPLETION(answered);

static u8 disk_bytes[512 * 1024];
static struct gendisk *disk;

static ssize_t relay_read(struct file *file, char __user *buffer, size_t size, loff_t *offset) {
    if (wait_for_completion_interruptible(&asked))
        return -ERESTARTSYS;
    return simple_read_from_buffer(buffer, size, &(loff_t){0}, message, message_length);
}

static ssize_t relay_write(struct file *file, const char __user *buffer, size_t size,
                           loff_t *offset) {
    if (size > sizeof message || copy_from_user(message, buffer, size))
        return -EINVAL;
    message_length = size;
    complete(&answered);
    return size;
}

static const struct file_operations relay_operations = {.read = relay_read, .write = relay_write};
static struct miscdevice relay = {MISC_DYNAMIC_MINOR, "smp-relay", &relay_operations};

/* Like a real driver, it waits where no signal can reach the caller. */
static int ask_relay(struct bsg_job *job, u8 initiator, unsigned int *received) {
    struct bsg_buffer *request = &job->request_payload;
    struct bsg_buffer *response = &job->reply_payload;

    message[0] = initiator;
    message_length =
        1 + sg_copy_to_buffer(request->sg_list, request->sg_cnt, message + 1, sizeof message - 1);
    reinit_completion(&answered);
    complete(&asked);
    if (!wait_for_completion_timeout(&answered, RELAY_TIMEOUT) || message_length <= 1)
        return -ETIMEDOUT;
    *received =
        sg_copy_from_buffer(response->sg_list, response->sg_cnt, message + 1, message_length - 1);
    return 0;
}

static void handle_smp(struct bsg_job *job, struct Scsi_Host *host, struct sas_rphy *expander) {
    unsigned int received = 0;
    int error = -EINVAL;

    /* The host's own node has no expander, and real drivers refuse scattered buffers. */
    if (expander && job->request_payload.sg_cnt == 1 && job->reply_payload.sg_cnt == 1) {
        mutex_lock(&one_at_a_time);
        error = ask_relay(job, host == paths[0].host ? 0 : 1, &received);
        mutex_unlock(&one_at_a_time);
    }
    bsg_job_done(job, error, received);
}

static void transfer_blocks(struct bio *bio) {
    struct bio_vec part;
    struct bvec_iter place;

    bio_for_each_segment(part, bio, place) {
        char *bytes = (char *)disk_bytes + (place.bi_sector << SECTOR_SHIFT);

        if (op_is_write(bio_op(bio)))
            memcpy_from_bvec(bytes, &part);
        else
            memcpy_to_bvec(&part, bytes);
    }
    bio_endio(bio);
}

static int add_disk_behind(struct sas_rphy *expander) {
    static const struct block_device_operations operations = {.submit_bio = transfer_blocks};

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
    disk = blk_alloc_disk(NUMA_NO_NODE);
#else
    disk = blk_alloc_disk(NULL, NUMA_NO_NODE);
#endif
    if (IS_ERR_OR_NULL(disk))
        return -ENOMEM;
    disk->fops = &operations;
    strscpy(disk->disk_name, "sdz", sizeof disk->disk_name);
    set_capacity(disk, sizeof disk_bytes >> SECTOR_SHIFT);
    return device_add_disk(&expander->dev, disk, NULL);
}

static int add_expander(struct path_to_expander *path) {
    struct sas_expander_device *details;

    path->expander = sas_expander_alloc(path->port, SAS_EDGE_EXPANDER_DEVICE);
    if (!path->expander)
        return -ENOMEM;
    path->expander->identify.sas_address = address;
    path->expander->identify.target_port_protocols = SAS_PROTOCOL_SMP;
    details = rphy_to_expander_device(path->expander);
    strscpy(details->vendor_id, "GUEST   ", sizeof details->vendor_id);
    strscpy(details->product_id, "Relay Expander  ", sizeof details->product_id);
    strscpy(details->product_rev, "0001", sizeof details->product_rev);
    return sas_rphy_add(path->expander);
}

/* Writing to this parameter does to the second host what a power cycle does: its expander goes,
 * and returns under the next number. */
static int replug(const char *value, const struct kernel_param *parameter) {
    if (!paths[1].expander)
        return -ENODEV;
    sas_rphy_delete(paths[1].expander);
    return add_expander(&paths[1]);
}
module_param_call(replug, replug, NULL, NULL, 0200);

static int refuse_command(struct Scsi_Host *host, struct scsi_cmnd *command) {
    return SCSI_MLQUEUE_HOST_BUSY;
}

static int add_path(struct path_to_expander *path, struct scsi_transport_template *transport,
                    u64 initiator) {
    static struct scsi_host_template template = {
        .name = "guest_hba",
        .proc_name = "guest_hba",
        .queuecommand = refuse_command,
        .can_queue = 1,
        .this_id = -1,
    };
    struct sas_phy *phy;

    path->host = scsi_host_alloc(&template, 0);
    if (!path->host)
        return -ENOMEM;
    path->host->transportt = transport;
    if (scsi_add_host(path->host, NULL))
        return -ENODEV;

    phy = sas_phy_alloc(&path->host->shost_gendev, 0);
    path->port = sas_port_alloc_num(&path->host->shost_gendev);
    if (!phy || !path->port)
        return -ENOMEM;
    phy->identify.sas_address = initiator;
    if (sas_phy_add(phy) || sas_port_add(path->port))
        return -ENODEV;
    sas_port_add_phy(path->port, phy);
    return add_expander(path);
}

/* Nothing is ever undone: the guest is thrown away. */
static int __init start(void) {
    static struct sas_function_template functions = {.smp_handler = handle_smp};
    struct scsi_transport_template *transport = sas_attach_transport(&functions);
    int error = transport ? misc_register(&relay) : -ENOMEM;
    int i;

    for (i = 0; i < HOSTS && !error; i++)
        error = add_path(&paths[i], transport, initiators[i]);
    return error ?: add_disk_behind(paths[0].expander);
}
module_init(start);

MODULE_DESCRIPTION("An HBA and an expander for smpcheck's guest test");
MODULE_LICENSE("Dual BSD/GPL");

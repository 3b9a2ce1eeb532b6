// SPDX-License-Identifier: BSD-2-Clause OR GPL-2.0-only
/* For a test guest only: a low-level driver under the kernel's own libsas, whose hardware is a
 * process. Discovery, routing and bsg are all left to libsas. */
#include <linux/dma-mapping.h>
#include <linux/miscdevice.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/pm_runtime.h>
#include <linux/poll.h>
#include <scsi/libsas.h>
#include <scsi/sas_ata.h>
#include <scsi/scsi_host.h>

#include "guest_libsas.h"

/* libsas shuts a phy down when 1024 events wait, and each one rescans the domain anyway. */
#define MOST_WAITING_EVENTS 128

struct hba_phy {
    struct asd_sas_phy phy;
    struct asd_sas_port port;
    struct sas_identify_frame identify;
};

struct hba {
    struct sas_ha_struct ha;
    struct hba_port port;
    __be64 address;
    struct platform_device *device;
    struct hba_phy phys[HBA_MAX_PHYS];
    struct asd_sas_phy *phy_list[HBA_MAX_PHYS];
    struct asd_sas_port *port_list[HBA_MAX_PHYS];

    spinlock_t queue_lock;
    struct list_head queue;
    wait_queue_head_t queued;
    u32 last_tag;
    bool closed;
    /* Held while a queued task is read or ended, so that an abort cannot free it meanwhile. */
    struct mutex task_in_use;
    struct hba_task outgoing;
    struct hba_event incoming;
};

struct queued_task {
    struct list_head node;
    struct sas_task *task;
    u32 tag;
};

static struct scsi_transport_template *transport;

static struct hba *hba_of(struct sas_ha_struct *ha) {
    return container_of(ha, struct hba, ha);
}

static int execute_task(struct sas_task *task, gfp_t flags) {
    struct hba *hba = hba_of(task->dev->port->ha);
    struct queued_task *entry = kmalloc(sizeof *entry, GFP_ATOMIC);
    unsigned long interrupts;
    bool closed;

    if (!entry)
        return -ENOMEM;
    entry->task = task;
    spin_lock_irqsave(&hba->queue_lock, interrupts);
    entry->tag = ++hba->last_tag;
    closed = hba->closed;
    if (!closed)
        list_add_tail(&entry->node, &hba->queue);
    spin_unlock_irqrestore(&hba->queue_lock, interrupts);
    if (closed) {
        kfree(entry);
        return -ECOMM;
    }
    wake_up(&hba->queued);
    return 0;
}

static struct queued_task *oldest_task(struct hba *hba) {
    struct queued_task *entry;

    spin_lock_irq(&hba->queue_lock);
    entry = list_first_entry_or_null(&hba->queue, struct queued_task, node);
    spin_unlock_irq(&hba->queue_lock);
    return entry;
}

static void forget_task(struct hba *hba, struct sas_task *task) {
    struct queued_task *entry, *next;

    spin_lock_irq(&hba->queue_lock);
    list_for_each_entry_safe(entry, next, &hba->queue, node) {
        if (entry->task == task) {
            list_del(&entry->node);
            kfree(entry);
        }
    }
    spin_unlock_irq(&hba->queue_lock);
}

static int abort_task(struct sas_task *task) {
    struct hba *hba = hba_of(task->dev->port->ha);

    mutex_lock(&hba->task_in_use);
    forget_task(hba, task);
    mutex_unlock(&hba->task_in_use);
    return TMF_RESP_FUNC_COMPLETE;
}

static int note_new_device(struct domain_device *device) {
    device->lldd_dev = device; /* until its first task is read */
    return 0;
}

static void describe_task(const struct queued_task *entry, struct hba_task *out) {
    struct sas_task *task = entry->task;
    struct domain_device *device = task->dev;

    memset(out, 0, sizeof *out);
    out->tag = entry->tag;
    out->address = SAS_ADDR(device->sas_addr);
    out->expander = device->parent ? SAS_ADDR(device->parent->sas_addr) : 0;
    out->phy = device->phy ? device->phy->number : 0;
    out->is_first = xchg(&device->lldd_dev, NULL) != NULL;
    if (dev_is_expander(device->dev_type)) {
        out->protocol = HBA_SMP;
        out->room = task->smp_task.smp_resp.length;
        out->length = sg_copy_to_buffer(&task->smp_task.smp_req, 1, out->bytes, HBA_MAX_BYTES);
    } else if (sas_protocol_ata(task->task_proto)) {
        out->protocol = HBA_STP;
        out->length = sizeof task->ata_task.fis;
        memcpy(out->bytes, &task->ata_task.fis, out->length);
    } else {
        out->protocol = HBA_SSP;
        out->length = task->ssp_task.cmd->cmd_len;
        memcpy(out->bytes, task->ssp_task.cmd->cmnd, out->length);
    }
}

/* A short SMP response is no error, or libsas would take each refusal for a dead link. */
static enum exec_status receive(struct sas_task *task, const struct hba_event *event) {
    struct ata_task_resp *ata = (struct ata_task_resp *)task->task_status.buf;

    if (dev_is_expander(task->dev->dev_type)) {
        sg_copy_from_buffer(&task->smp_task.smp_resp, 1, event->bytes, event->length);
        return event->length > task->smp_task.smp_resp.length ? SAS_DATA_OVERRUN
                                                              : SAS_SAM_STAT_GOOD;
    }
    if (task->data_dir == DMA_FROM_DEVICE) {
        sg_zero_buffer(task->scatter, task->num_scatter, task->total_xfer_len, 0);
        sg_copy_from_buffer(task->scatter, task->num_scatter, event->bytes, event->length);
    }
    if (sas_protocol_ata(task->task_proto)) {
        ata->ending_fis[0] = 0x34;
        ata->ending_fis[2] = ATA_DRDY;
    }
    return SAS_SAM_STAT_GOOD;
}

static void end_task(struct hba *hba, struct sas_task *task, const struct hba_event *event) {
    struct task_status_struct *status = &task->task_status;
    bool aborted;

    forget_task(hba, task);
    status->resp = SAS_TASK_COMPLETE;
    if (event->kind == HBA_GOOD) {
        status->stat = receive(task, event);
    } else if (event->kind == HBA_CHECK_CONDITION) {
        status->stat = SAS_SAM_STAT_CHECK_CONDITION;
        status->buf_valid_size = min_t(u32, event->length, sizeof status->buf);
        memcpy(status->buf, event->bytes, status->buf_valid_size);
    } else {
        status->stat = event->kind == HBA_OPEN_REJECT ? SAS_OPEN_REJECT : SAS_DEV_NO_RESPONSE;
    }
    spin_lock_irq(&task->task_state_lock);
    aborted = task->task_state_flags & SAS_TASK_STATE_ABORTED;
    if (!aborted)
        task->task_state_flags = SAS_TASK_STATE_DONE;
    spin_unlock_irq(&task->task_state_lock);
    if (!aborted)
        task->task_done(task);
}

/* libata asks for this before it probes a disk. It reaches the expander as PHY CONTROL. */
static int reset_nexus(struct domain_device *device) {
    struct sas_phy *phy = sas_get_local_phy(device);
    int error = sas_phy_reset(phy, !dev_is_sata(device));

    sas_put_local_phy(phy);
    return error ? TMF_RESP_FUNC_FAILED : TMF_RESP_FUNC_COMPLETE;
}

static int reset_unit(struct domain_device *device, u8 *lun) {
    return TMF_RESP_FUNC_COMPLETE;
}

static void bring_up(struct hba *hba, struct asd_sas_phy *phy) {
    phy->oob_mode = SAS_OOB_MODE;
    phy->linkrate = phy->phy->negotiated_linkrate = hba->port.rate;
    phy->frame_rcvd_size = sizeof(struct sas_identify_frame);
    sas_notify_port_event(phy, PORTE_BYTES_DMAED, GFP_KERNEL);
}

/* The HBA's own phys, as `enable` in sysfs switches them. The expander does not see it. */
static int control_phy(struct asd_sas_phy *phy, enum phy_func function, void *rates) {
    if (function == PHY_FUNC_DISABLE)
        sas_notify_phy_event(phy, PHYE_LOSS_OF_SIGNAL, GFP_KERNEL);
    else if (function == PHY_FUNC_LINK_RESET || function == PHY_FUNC_HARD_RESET)
        bring_up(hba_of(phy->ha), phy);
    else
        return -EOPNOTSUPP;
    return 0;
}

/* A write returns once libsas has dealt with every event so far, and the disks are probed. */
static ssize_t settle_store(struct device *device, struct device_attribute *attribute,
                            const char *text, size_t size) {
    struct sas_ha_struct *ha = SHOST_TO_SAS_HA(class_to_shost(device));
    int error;

    do /* a drain puts off the broadcasts that come meanwhile */
        error = sas_drain_work(ha);
    while (!error && atomic_read(&ha->sas_phy[0]->event_nr) > 0 && !signal_pending(current));
    wait_for_device_probe();
    return error ?: size;
}
static DEVICE_ATTR_WO(settle);
static struct attribute *host_attrs[] = {&dev_attr_settle.attr, NULL};
ATTRIBUTE_GROUPS(host);

static struct scsi_host_template host_template = {
    .module = THIS_MODULE,
    .name = KBUILD_MODNAME,
    .proc_name = KBUILD_MODNAME,
    .queuecommand = sas_queuecommand,
    .dma_need_drain = ata_scsi_dma_need_drain,
    .target_alloc = sas_target_alloc,
    .target_destroy = sas_target_destroy,
    .slave_alloc = sas_slave_alloc,
    .slave_configure = sas_slave_configure,
    .eh_device_reset_handler = sas_eh_device_reset_handler,
    .eh_target_reset_handler = sas_eh_target_reset_handler,
    .this_id = -1,
    .can_queue = 32,
    .sg_tablesize = SG_ALL,
    .shost_groups = host_groups,
};

static void describe_phy(struct hba *hba, int id) {
    struct hba_phy *own = &hba->phys[id];
    __be64 expander = cpu_to_be64(hba->port.expander);

    own->identify.dev_type = hba->port.device_type;
    own->identify.target_bits = SAS_PROTOCOL_SMP;
    own->identify.phy_id = hba->port.expander_phys[id];
    memcpy(own->identify.sas_addr, &expander, SAS_ADDR_SIZE);
    memcpy(own->phy.attached_sas_addr, &expander, SAS_ADDR_SIZE);
    own->phy.id = id;
    own->phy.enabled = 1;
    own->phy.iproto = SAS_PROTOCOL_ALL;
    own->phy.role = PHY_ROLE_INITIATOR;
    own->phy.sas_addr = (u8 *)&hba->address;
    own->phy.frame_rcvd = (u8 *)&own->identify;
    hba->phy_list[id] = &own->phy;
    hba->port_list[id] = &own->port;
}

static int add_host(struct hba *hba) {
    struct Scsi_Host *host = scsi_host_alloc(&host_template, sizeof(void *));
    int error;

    if (!host)
        return -ENOMEM;
    SHOST_TO_SAS_HA(host) = &hba->ha;
    host->transportt = transport;
    host->max_id = ~0;
    host->max_cmd_len = 16;
    hba->ha.shost = host;
    error = scsi_add_host(host, hba->ha.dev);
    if (!error) {
        error = sas_register_ha(&hba->ha);
        if (!error)
            return 0;
        scsi_remove_host(host);
    }
    hba->ha.shost = NULL;
    scsi_host_put(host);
    return error;
}

static int link_up(struct hba *hba, const struct hba_port *port) {
    int error, id;

    if (hba->ha.shost || port->width < 1 || port->width > HBA_MAX_PHYS)
        return -EINVAL;
    hba->port = *port;
    hba->address = cpu_to_be64(port->address);
    for (id = 0; id < port->width; id++)
        describe_phy(hba, id);
    hba->ha.sas_ha_name = KBUILD_MODNAME;
    hba->ha.dev = &hba->device->dev;
    hba->ha.sas_addr = (u8 *)&hba->address;
    hba->ha.sas_phy = hba->phy_list;
    hba->ha.sas_port = hba->port_list;
    hba->ha.num_phys = port->width;
    error = add_host(hba);
    for (id = 0; !error && id < port->width; id++)
        bring_up(hba, hba->phy_list[id]);
    return error;
}

static int take_event(struct hba *hba, const struct hba_event *event) {
    struct queued_task *entry = oldest_task(hba);
    struct asd_sas_phy *phy = hba->phy_list[0];

    if (event->kind == HBA_LINK_UP)
        return link_up(hba, &event->port);
    if (!hba->ha.shost || event->length > HBA_MAX_BYTES)
        return -EINVAL;
    if (event->kind != HBA_BROADCAST_CHANGE) {
        if (entry && entry->tag == event->tag) /* else it was aborted */
            end_task(hba, entry->task, event);
    } else if (atomic_read(&phy->event_nr) < MOST_WAITING_EVENTS) {
        sas_notify_port_event(phy, PORTE_BROADCAST_RCVD, GFP_KERNEL);
    }
    return 0;
}

static ssize_t node_write(struct file *file, const char __user *buffer, size_t size,
                          loff_t *offset) {
    struct hba *hba = file->private_data;
    int error = -EINVAL;

    mutex_lock(&hba->task_in_use);
    if (size == sizeof hba->incoming && !copy_from_user(&hba->incoming, buffer, size))
        error = take_event(hba, &hba->incoming);
    mutex_unlock(&hba->task_in_use);
    return error ?: size;
}

/* Gives the oldest task, which stays queued until an event ends it. Never waits. */
static ssize_t node_read(struct file *file, char __user *buffer, size_t size, loff_t *offset) {
    struct hba *hba = file->private_data;
    struct queued_task *entry;
    ssize_t result = -EAGAIN;

    mutex_lock(&hba->task_in_use);
    entry = oldest_task(hba);
    if (entry) {
        describe_task(entry, &hba->outgoing);
        result = simple_read_from_buffer(buffer, size, &(loff_t){0}, &hba->outgoing,
                                         sizeof hba->outgoing);
    }
    mutex_unlock(&hba->task_in_use);
    return result;
}

static __poll_t node_poll(struct file *file, poll_table *table) {
    struct hba *hba = file->private_data;

    poll_wait(file, &hba->queued, table);
    return oldest_task(hba) ? EPOLLIN : 0;
}

static int node_open(struct inode *inode, struct file *file) {
    /* libata maps its buffers for DMA, whether or not any hardware reads them. */
    static const struct platform_device_info info = {
        .name = KBUILD_MODNAME, .id = PLATFORM_DEVID_AUTO, .dma_mask = DMA_BIT_MASK(64)};
    struct platform_device *device = platform_device_register_full(&info);
    struct hba *hba;

    if (IS_ERR(device))
        return PTR_ERR(device);
    hba = kvzalloc(sizeof *hba, GFP_KERNEL);
    if (!hba) {
        platform_device_unregister(device);
        return -ENOMEM;
    }
    hba->device = device;
    /* libsas wakes the HBA for each bsg request, and fails one that has no power management. */
    pm_runtime_no_callbacks(&device->dev);
    pm_runtime_set_active(&device->dev);
    pm_runtime_get_noresume(&device->dev);
    pm_runtime_enable(&device->dev);
    spin_lock_init(&hba->queue_lock);
    INIT_LIST_HEAD(&hba->queue);
    init_waitqueue_head(&hba->queued);
    mutex_init(&hba->task_in_use);
    file->private_data = hba;
    return 0;
}

static int node_release(struct inode *inode, struct file *file) {
    static const struct hba_event silence = {.kind = HBA_NO_RESPONSE};
    struct hba *hba = file->private_data;
    struct queued_task *entry;
    int id;

    spin_lock_irq(&hba->queue_lock);
    hba->closed = true;
    spin_unlock_irq(&hba->queue_lock);
    mutex_lock(&hba->task_in_use);
    while ((entry = oldest_task(hba)))
        end_task(hba, entry->task, &silence);
    mutex_unlock(&hba->task_in_use);
    if (hba->ha.shost) {
        /* As if the cable were pulled, or Linux would try to stop each disk first. */
        for (id = 0; id < hba->port.width; id++)
            control_phy(hba->phy_list[id], PHY_FUNC_DISABLE, NULL);
        sas_unregister_ha(&hba->ha);
        sas_remove_host(hba->ha.shost);
        scsi_host_put(hba->ha.shost);
    }
    pm_runtime_disable(&hba->device->dev);
    platform_device_unregister(hba->device);
    /* The HBA is not freed: a disk that is still open points to it, and the guest is short-lived.
     */
    return 0;
}

static int __init start(void) {
    static const struct file_operations operations = {
        .open = node_open,
        .read = node_read,
        .write = node_write,
        .poll = node_poll,
        .release = node_release,
    };
    static struct miscdevice node = {MISC_DYNAMIC_MINOR, HBA_NODE_NAME, &operations};
    static struct sas_domain_function_template functions = {
        .lldd_dev_found = note_new_device,
        .lldd_execute_task = execute_task,
        .lldd_abort_task = abort_task,
        .lldd_I_T_nexus_reset = reset_nexus,
        .lldd_lu_reset = reset_unit,
        .lldd_control_phy = control_phy,
    };

    transport = sas_domain_attach_transport(&functions);
    return transport ? misc_register(&node) : -ENOMEM;
}
module_init(start);

MODULE_DESCRIPTION("A libsas HBA for smpcheck's guest");
MODULE_LICENSE("Dual BSD/GPL");

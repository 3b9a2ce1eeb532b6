/* The program's exit status. The highest that applies wins. */
#ifndef REPORTS_VERDICT_EXIT_STATUS_H
#define REPORTS_VERDICT_EXIT_STATUS_H

enum exit_status {
    EXIT_PASSED = 0,     /* at least one case ran, and none failed */
    EXIT_VIOLATION = 1,  /* the device broke a rule */
    EXIT_USAGE = 2,      /* wrong usage or set-up; no case ran */
    EXIT_INCOMPLETE = 3, /* the path failed, the run was interrupted, or a case crashed */
    EXIT_NOT_RESTORED = 4,
};

#endif

#!/bin/bash
# The guest's half of `discover`. The device is at the far end of the second serial line. The last
# line that this prints is the exit status.
set -euo pipefail
# shellcheck source=tests/guest/libsas/linux.sh
source "$(dirname "$0")/linux.sh"

# end STATUS TEXT
end() {
    printf '%s\nstatus %s\n' "$2" "$1"
    exit
}

fail() {
    end 3 "No verdict: $*"
}

cd /tmp
exec 3<>/dev/ttyS1
stty 115200 raw -echo <&3
# Not cat: BusyBox's splices, and keeps the pipe locked while it waits.
smpcheck serve 'exec:dd bs=8k if=/dev/ttyS1 & dd bs=8k of=/dev/ttyS1' --socket socket --allow all \
    --timeout 60 2>server.log &
until [[ -S socket ]]; do
    kill -0 $! 2>/dev/null || fail "$(<server.log)"
    sleep 0.1
done

guest_list socket 0 >before || fail "cannot read the domain"
grep -q ^host: before || end 1 "FAIL: $(<before)"
link_up 1
comes_to_agree 0 before || true
settle # a relay that has ended explains any difference

echo "Linux $(uname -r) found:"
sed 's/^/  /' found
sed -n 's/^# \(.*\)/Not tested, since the device offers no path to other expanders: \1/p' now
if [[ -s differences ]]; then
    sed 's/^/  /; 1i Differences:' differences
    dmesg | grep -E '\] (sas: |ata[0-9])' | grep -v 'sas_scsi_recover_host' | tail -n 30 |
        sed 's/^/  /; 1i The kernel said:' || true
    end 1 'FAIL: Linux did not find what DISCOVER reports'
fi
end 0 'PASS: Linux found what DISCOVER reports'

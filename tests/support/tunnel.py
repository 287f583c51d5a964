"""One end of a tunnel: makes a tun device, and carries its packets through stdin and stdout."""

import fcntl
import os
import select
import struct
import sys

TUNSETIFF = 0x400454CA
IFF_TUN = 0x0001
IFF_NO_PI = 0x1000

name = sys.argv[1].encode() if sys.argv[1:] else b"tun0"
device = os.open("/dev/net/tun", os.O_RDWR)
fcntl.ioctl(device, TUNSETIFF, struct.pack("16sH22x", name, IFF_TUN | IFF_NO_PI))
while True:
    if device in select.select([0, device], [], [])[0]:
        packet = os.read(device, 2048)
        # A write this short reaches the pipe in one piece.
        os.write(1, struct.pack("!H", len(packet)) + packet)
    elif length := os.read(0, 2):
        try:
            os.write(device, os.read(0, *struct.unpack("!H", length)))
        except OSError:
            pass  # The device is not up yet.
    else:
        break

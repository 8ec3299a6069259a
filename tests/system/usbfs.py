"""Runs a command with an FTDI chip on a mock USB bus, and relays its transfers to a stand-in.

    umockdev-wrapper python3 usbfs.py PRODUCT_ID PRODUCT COMMAND...

Each transfer is a line on standard output: `control REQUEST VALUE INDEX`, `out ENDPOINT HEX` or
`in ENDPOINT LENGTH`. The answer on standard input is `ok`, `ok HEX` or `fail`.
"""

import errno
import struct
import subprocess
import sys

import gi

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev

NODE = "/dev/bus/usb/001/002"
# The low byte of each request's number, from linux/usbdevice_fs.h.
CONTROL_NOW, GET_DRIVER, SUBMIT_URB, REAP_URB, REAP_URB_NO_DELAY, GET_CAPABILITIES = (
    0,
    8,
    10,
    12,
    13,
    26,
)
# Type, endpoint, status, flags, buffer, its length, and the length that was moved.
URB = struct.Struct("BBiIPii")
URB_SIZE = 56
CONTROL = 2
# Bulk transfers of any length, so that libusb does not split them.
NO_PACKET_SIZE_LIMIT = 4


def descriptors(product_id):
    is_dual = product_id == 0x6010
    release, packet, interfaces = (0x700, 512, 2) if is_dual else (0x1000, 64, 1)
    device = struct.pack(
        "<BBHBBBBHHHBBBB", 18, 1, 0x200, 0, 0, 0, 64, 0x403, product_id, release, 1, 2, 3, 1
    )
    body = b""
    for number in range(interfaces):
        body += bytes([9, 4, number, 0, 2, 0xFF, 0xFF, 0xFF, 2])
        for endpoint in (0x81 + 2 * number, 0x02 + 2 * number):
            body += struct.pack("<BBBBHB", 7, 5, endpoint, 2, packet, 0)
    return (
        device + struct.pack("<BBHBBBBB", 9, 2, 9 + len(body), interfaces, 1, 0, 0x80, 250) + body
    )


def ask(*words):
    print(*words, flush=True)
    verdict, _, data = sys.stdin.readline().strip().partition(" ")
    return bytes.fromhex(data) if verdict == "ok" else None


class Chip(UMockdev.IoctlBase):
    def __init__(self, product):
        super().__init__()
        names = [name.encode("utf-16-le") for name in ("FTDI", product, "MOCK1")]
        self.strings = [b"\x09\x04", *names]
        self.finished = []

    def do_handle_ioctl(self, client):
        request, argument = client.get_request() & 0xFF, client.get_arg()
        error = result = 0
        if request == GET_CAPABILITIES:
            argument.resolve(0, 4).update(0, struct.pack("I", NO_PACKET_SIZE_LIMIT))
        elif request == GET_DRIVER:
            error = errno.ENODATA
        elif request == CONTROL_NOW:
            # libusb 0.1, which Debian's iceprog uses, waits in the call.
            setup = argument.resolve(0, 24)
            fields = struct.unpack_from("<BBHHH", bytes(setup.retrieve()))
            reply = self.control(*fields)
            if reply:
                setup.resolve(16, fields[-1]).update(0, reply)
            error, result = errno.EPIPE if reply is None else 0, len(reply or b"")
        elif request == SUBMIT_URB:
            self.finished.append(self.transfer(argument.resolve(0, URB_SIZE)))
        elif request in (REAP_URB, REAP_URB_NO_DELAY):
            if self.finished:
                argument.resolve(0, struct.calcsize("P")).set_ptr(0, self.finished.pop(0))
            else:
                error = errno.EAGAIN
        client.complete(-1 if error else result, error)
        return True

    def transfer(self, urb):
        kind, endpoint, _, _, _, length, _ = URB.unpack_from(bytes(urb.retrieve()))
        buffer = urb.resolve(struct.calcsize("BBiI0P"), length)
        sent = bytes(buffer.retrieve())
        if kind == CONTROL:
            reply = self.control(*struct.unpack_from("<BBHHH", sent))
        elif endpoint & 0x80:
            reply = ask("in", endpoint, length)
        else:
            reply = ask("out", endpoint, sent.hex())
        if reply:
            buffer.update(8 if kind == CONTROL else 0, reply)
        moved = len(reply or b"") if kind == CONTROL or endpoint & 0x80 else length
        urb.update(4, struct.pack("i", -errno.EPIPE if reply is None else 0))
        urb.update(URB.size - 4, struct.pack("i", moved))
        return urb

    def control(self, kind, request, value, index, length):
        if (kind, request, value >> 8) == (0x80, 6, 3):
            text = self.strings[value & 0xFF]
            return (bytes([len(text) + 2, 3]) + text)[:length]
        if (kind, request) == (0xC0, 0x0A):
            return b"\x10"  # The latency timer at power-up.
        return ask("control", request, value, index) if kind == 0x40 else None


def main():
    product_id, product, *command = sys.argv[1:]
    description = descriptors(int(product_id, 16)).hex()
    testbed = UMockdev.Testbed.new()
    testbed.add_from_string(f"""P: /devices/usb1/1-1
N: {NODE.removeprefix("/dev/")}={description.upper()}
E: SUBSYSTEM=usb
E: DEVTYPE=usb_device
E: DEVNAME={NODE}
A: busnum=1\\n
A: devnum=2\\n
A: speed=480\\n
A: bConfigurationValue=1\\n
H: descriptors={description}
""")
    chip = Chip(product)
    testbed.attach_ioctl(NODE, chip)
    # The testbed sets its variable in the C environment, which Python does not see.
    mocked = ["env", f"UMOCKDEV_DIR={testbed.get_root_dir()}", *command]
    return subprocess.run(
        mocked, stdin=subprocess.DEVNULL, stdout=sys.stderr, check=False
    ).returncode


if __name__ == "__main__":
    sys.exit(main())

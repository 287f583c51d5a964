"""Plays on a server's port with paramiko, which offers no compression, and prints what it was sent."""

import socket
import sys

import paramiko


def read_until(channel: paramiko.Channel, words: bytes) -> bytes:
    seen = b""
    while words not in seen:
        more = channel.recv(65536)
        if not more:
            sys.exit(f"the server hung up before {words!r}")
        seen += more
    return seen


transport = paramiko.Transport(socket.create_connection(("127.0.0.1", int(sys.argv[1]))))
transport.start_client()
transport.auth_password("pat", "")
session = transport.open_session()
session.settimeout(40)
session.get_pty("xterm-256color")
session.invoke_shell()
read_until(session, b"MAZEWAR")
session.send(b"?")
read_until(session, b"corner")
session.send(b"\x03")
sys.stdout.buffer.write(read_until(session, b"Final scores"))
sys.exit(session.recv_exit_status())

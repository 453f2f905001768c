"""Prints what OS-Ken's ofctl library answers about a bridge: ofctl_reply.py SOCKET 1_3 get_flow_stats..."""
import importlib
import json
import socket
import struct
import sys

from os_ken.lib import ofctl_utils
from os_ken.ofproto import ofproto_parser
from os_ken.ofproto.ofproto_protocol import ProtocolDesc

MORE_PARTS = 1

path, version, *questions = sys.argv[1:]
ofctl = importlib.import_module('os_ken.lib.ofctl_v' + version)
switch = ProtocolDesc(int(version[-1]) + 1)
switch.id = 1
channel = socket.socket(socket.AF_UNIX)
channel.connect(path)
incoming = channel.makefile('rb')


def send(message):
    message.serialize()
    channel.sendall(message.buf)


def receive():
    head = incoming.read(8)
    return head + incoming.read(struct.unpack('!BBHI', head)[2] - 8)


def ask(_switch, request, _waiters, replies, _log=None):
    send(request)
    while not replies or replies[-1].flags & MORE_PARTS:
        data = receive()
        replies.append(ofproto_parser.msg(switch, *ofproto_parser.header(data), data))


ofctl_utils.send_stats_request = ask
send(switch.ofproto_parser.OFPHello(switch))
receive()
for question in questions:
    print(json.dumps(getattr(ofctl, question)(switch, {}), indent=1))

"""A learning switch for OS-Ken, on OpenFlow 1.3, that also does what a test types at it."""
import json
import sys

from os_ken.base.app_manager import OSKenApp
from os_ken.controller import ofp_event
from os_ken.controller.handler import MAIN_DISPATCHER, set_ev_cls
from os_ken.lib import hub
from os_ken.lib.packet import ethernet, packet
from os_ken.ofproto import ofproto_v1_3 as of
from os_ken.ofproto import ofproto_v1_3_parser as parser

from eventlet.hubs import trampoline


def say(**news):
    print(json.dumps(news), flush=True)


def add(switch, priority, actions, **match):
    instructions = [parser.OFPInstructionActions(of.OFPIT_APPLY_ACTIONS, actions)]
    switch.send_msg(
        parser.OFPFlowMod(switch, priority=priority, match=parser.OFPMatch(**match), instructions=instructions))


class LearningSwitch(OSKenApp):
    OFP_VERSIONS = [of.OFP_VERSION]

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.switches = {}
        self.ports = {}
        self.listed = []
        hub.spawn(self.obey)

    def obey(self):
        while True:
            trampoline(sys.stdin, read=True)
            line = sys.stdin.readline()
            if not line:
                return
            command, dpid, *numbers = line.split()
            getattr(self, command)(self.switches[int(dpid)], *map(int, numbers))

    def fill(self, switch, count):
        for number in range(count):
            add(switch, 100 + number, [], eth_type=0x800, ip_proto=17, udp_dst=1000 + number)
        switch.send_msg(parser.OFPFlowStatsRequest(switch))

    def clear(self, switch):
        switch.send_msg(parser.OFPFlowMod(
            switch, command=of.OFPFC_DELETE, table_id=of.OFPTT_ALL, out_port=of.OFPP_ANY, out_group=of.OFPG_ANY))
        switch.send_msg(parser.OFPFlowStatsRequest(switch))

    def send(self, switch, port):
        add(switch, 9, [parser.OFPActionOutput(port)])

    @set_ev_cls(ofp_event.EventOFPStateChange, MAIN_DISPATCHER)
    def connected(self, event):
        switch = event.datapath
        self.switches[switch.id] = switch
        add(switch, 0, [parser.OFPActionOutput(of.OFPP_CONTROLLER, of.OFPCML_NO_BUFFER)])
        say(connected=switch.id, ports=sorted(switch.ports))

    @set_ev_cls(ofp_event.EventOFPPacketIn, MAIN_DISPATCHER)
    def learn(self, event):
        switch, arrival = event.msg.datapath, event.msg.match['in_port']
        header = packet.Packet(event.msg.data).get_protocol(ethernet.ethernet)
        self.ports[switch.id, header.src] = arrival
        port = self.ports.get((switch.id, header.dst), of.OFPP_FLOOD)
        actions = [parser.OFPActionOutput(port)]
        if port != of.OFPP_FLOOD:
            add(switch, 1, actions, in_port=arrival, eth_dst=header.dst)
        switch.send_msg(parser.OFPPacketOut(switch, of.OFP_NO_BUFFER, arrival, actions, event.msg.data))

    @set_ev_cls(ofp_event.EventOFPFlowStatsReply, MAIN_DISPATCHER)
    def list_flows(self, event):
        self.listed += event.msg.body
        if not event.msg.flags & of.OFPMPF_REPLY_MORE:
            say(flows=len(self.listed), priorities=len({flow.priority for flow in self.listed}))
            self.listed = []

    @set_ev_cls(ofp_event.EventOFPErrorMsg, MAIN_DISPATCHER)
    def refused(self, event):
        say(error=[event.msg.type, event.msg.code])

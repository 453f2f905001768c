/** What Weft knows of the commands in a script, other than ovs-ofctl. */

const words = (list: string): ReadonlySet<string> => new Set(list.split(/\s+/));

/** They run the rest of their line. */
export const WRAPPERS = words(`sudo doas env time timeout nice nohup exec command stdbuf watch nsenter unshare chroot
  ip ssh docker podman kubectl oc crictl lxc incus snap microk8s su sh bash dash zsh ash eval xargs parallel`);
/** Of those, the ones whose first argument after these words is another machine. */
export const REMOTE = words('ssh exec rsh ofctl');
export const LOCAL_SHELLS = words('sh bash dash zsh ash');
export const SHELLS = words('sh bash dash zsh ash su ssh eval');
/** They run a file that is not in the text. */
export const INTERPRETERS = words('source . python python2 python3 perl ruby make ansible-playbook');

/** They only show or pass on the rules among their arguments. */
export const PRINTERS = words(': echo printf grep egrep logger sed awk cat');

export const isScriptFile = (word: string): boolean =>
  /^[.~$]\S*\/\S*$|^\/(?!\S*bin\/|etc\/init\.d\/)\S+$|^\S*\.(?:sh|bash|py)$/.test(word);

/** None of them changes a switch's rules. */
export const HARMLESS =
  words(`echo printf cat tee set shopt sleep wait cd pushd popd pwd ls true false : test [ [[ date clear
  exit return trap shift read unset mkdir rm cp mv ln touch chmod chown grep egrep sed awk cut sort uniq head tail wc tr jq
  less more column xxd diff which type id whoami hostname uname logger tput kill killall pkill ps ifconfig ifup ifdown route arp
  brctl bridge ethtool tc iptables ip6tables nft ebtables sysctl modprobe insmod rmmod lsmod systemctl service journalctl
  ping ping6 arping iperf iperf3 tcpdump nc dhclient conntrack curl wget virsh mn apt apt-get yum dnf ovs-vsctl ovs-appctl
  ovs-dpctl ovs-ctl ovs-vswitchd ovsdb-server ovsdb-tool ovsdb-client ovn-nbctl ovn-sbctl pingall net nodes links dump`);

export const ASSIGNERS = words('export local readonly declare typeset');
/** Each with what it opens. */
export const OPENERS: ReadonlyMap<string, string> = new Map([
  ...['for', 'while', 'until', 'select'].map(
    (word) => [word, `${word === 'until' ? 'an' : 'a'} "${word}" loop`] as const,
  ),
  ['if', 'an "if"'],
  ['case', 'a "case"'],
]);
export const CLOSERS = words('fi done esac }');
export const LEADERS = words('then do else elif !');

export function isKnownCommand(word: string): boolean {
  return [WRAPPERS, INTERPRETERS, HARMLESS, ASSIGNERS, OPENERS, CLOSERS, LEADERS].some((known) => known.has(word));
}

/** Talk between the windows of one browser. Web Locks would need HTTPS, and not every phone has shared workers. */

export interface WindowChannel<Message> {
  post(message: Message): void;
  close(): void;
}

export function windowChannel<Message>(name: string, receive: (message: Message) => void): WindowChannel<Message> {
  // Each window of the demo site has a Weft of its own.
  let channel = import.meta.env.MODE === 'demo' ? undefined : new BroadcastChannel(name);
  if (channel) channel.onmessage = ({ data }) => channel && receive(data);
  return {
    post: (message) => channel?.postMessage(message),
    close(): void {
      channel?.close();
      channel = undefined;
    },
  };
}

/** A later one is higher, and no two windows draw the same. */
export function newRank(): number {
  return Date.now() + Math.random();
}

import { once } from 'node:events';
import { connect, createServer, type AddressInfo, type Socket } from 'node:net';
import { describeMessage, messageReader, type Message, type Sender } from './protocol.js';
import { DELAY } from './times.js';

export const FAULT_KINDS = ['stall', 'delay', 'cut'] as const;

/** Strikes one connection, just before the message with this index would be passed on. */
export interface Fault {
  readonly kind: (typeof FAULT_KINDS)[number];
  readonly index: number;
}

/** A loopback relay that counts the messages of all its connections, in both directions. Cancel requests pass. */
export class Relay {
  /** The messages since `arm`. */
  readonly messages: string[] = [];
  hasStruck = false;
  private isArmed = false;
  private fault: Fault | undefined;
  private victim: Link | undefined;
  private delay: NodeJS.Timeout | undefined;
  private readonly links: Link[] = [];
  private readonly listener = createServer({ noDelay: true, allowHalfOpen: true }, (near) => {
    const far = connect({ host: this.upstream.hostname, port: Number(this.upstream.port || 5432), noDelay: true });
    this.links.push(new Link(near, far, (...seen) => this.onMessage(...seen)));
  });

  constructor(private readonly upstream: URL) {}

  async listen(): Promise<number> {
    await once(this.listener.listen(0, '127.0.0.1'), 'listening');
    return (this.listener.address() as AddressInfo).port;
  }

  arm(fault: Fault | undefined): void {
    this.isArmed = true;
    this.fault = fault;
  }

  /** Stops counting, and passes on whatever is held. */
  heal(): void {
    this.isArmed = false;
    clearTimeout(this.delay);
    this.victim?.resume();
  }

  /** What a stall is holding up, if one is. */
  get stalled(): Link['phase'] | undefined {
    if (this.fault?.kind !== 'stall' || !this.victim?.isHeld) return undefined;
    return this.victim.phase;
  }

  cutStall(): void {
    this.victim?.cut();
  }

  /** Cuts every connection, and each later one. It keeps its port, which another case's relay might take. */
  shutOut(): void {
    this.listener.removeAllListeners('connection').on('connection', (socket) => socket.destroy());
    for (const link of this.links) link.cut();
  }

  close(): void {
    this.shutOut();
    this.listener.close();
  }

  private onMessage(link: Link, sender: Sender, message: Message): void {
    if (!this.isArmed || message.name === 'CancelRequest') return;
    const index = this.messages.push(describeMessage(sender, message)) - 1;
    if (index !== this.fault?.index) return;
    this.hasStruck = true;
    this.victim = link;
    if (this.fault.kind === 'cut') return link.cut();
    link.hold(this.fault.kind);
    if (this.fault.kind === 'delay') this.delay = setTimeout(() => link.resume(), DELAY);
  }
}

/** One connection: the client's socket, and ours to the server. */
class Link {
  /** As the client sees it. */
  phase: 'connecting' | 'querying' | 'closing' = 'connecting';
  private isCut = false;
  private held: { readonly by: 'stall' | 'delay'; readonly deliveries: (() => void)[] } | undefined;

  constructor(
    private readonly near: Socket,
    private readonly far: Socket,
    private readonly onMessage: (link: Link, sender: Sender, message: Message) => void,
  ) {
    this.carry('client', near, far);
    this.carry('server', far, near);
  }

  get isHeld(): boolean {
    return this.held !== undefined;
  }

  hold(by: 'stall' | 'delay'): void {
    this.held = { by, deliveries: [] };
  }

  resume(): void {
    const deliveries = this.held?.deliveries ?? [];
    this.held = undefined;
    for (const deliver of deliveries) deliver();
  }

  /** What was passed on before still arrives. */
  cut(): void {
    this.isCut = true;
    this.held = undefined;
    this.near.destroySoon();
    this.far.destroySoon();
  }

  private carry(sender: Sender, from: Socket, to: Socket): void {
    const read = messageReader(sender);
    from.on('data', (chunk: Buffer) => {
      to.cork();
      for (const message of read(chunk)) {
        if (this.isCut) break;
        if (message.name === 'Terminate') this.phase = 'closing';
        this.onMessage(this, sender, message);
        this.pass(() => {
          if (message.name === 'ReadyForQuery' && this.phase === 'connecting') this.phase = 'querying';
          if (to.writable) to.write(message.bytes);
        });
      }
      to.uncork();
    });
    const hangUp = (): void => {
      // Behind a stall the server learns that its client has gone, as by keep-alives, and never gets what was held.
      if (sender === 'client' && this.held?.by === 'stall') to.destroySoon();
      else this.pass(() => to.end());
    };
    from.on('end', hangUp).on('error', hangUp);
  }

  private pass(deliver: () => void): void {
    if (this.held) this.held.deliveries.push(deliver);
    else if (!this.isCut) deliver();
  }
}

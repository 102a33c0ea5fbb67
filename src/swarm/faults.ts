import type { Socket } from '../network/channel.js'

/** What goes wrong on every link. Packets keep their order, as on TCP. */
export interface LinkFaults {
  /** Each packet is held for up to this many milliseconds. */
  delay?: number
  /** The chance that a packet is lost, and its stream with it. */
  drop?: number
}

/** A socket that delays packets and breaks at random. While `isCut`, nothing gets through. */
export function faulty(
  socket: Socket,
  { delay = 0, drop = 0 }: LinkFaults,
  random: () => number,
  isCut: () => boolean,
): Socket {
  let [queue, broken] = [Promise.resolve(), false]
  const later = (work: () => void): void => {
    const due = delay > 0 ? new Promise((resolve) => setTimeout(resolve, random() * delay)) : undefined
    queue = queue.then(() => due).then(work)
  }
  return {
    send(packet) {
      const lost = random() < drop
      later(() => {
        broken ||= lost || isCut()
        if (broken) socket.close()
        else socket.send(packet)
      })
    },
    close: () => later(() => socket.close()),
  }
}

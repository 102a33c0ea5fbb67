import type { Command } from 'commander'
import type { Subject } from '../web/picture.js'
import { type PageServer, servePage } from '../web/server.js'
import type { PageFlags } from './options.js'
import { log } from './terminal.js'

/** Serves the page and says where. Only a port that the user has not asked for gives way to a free one. */
export async function openPage(subject: Subject, command: Command, exposes: string): Promise<PageServer> {
  const { host, port } = command.opts<PageFlags>()
  const anyPort = command.getOptionValueSource('port') === 'default'
  const page = await servePage(subject, { host, port, anyPort })
  log(`the page is at ${page.urls.join(' and ')}`)
  if (page.exposed) log(`warning: the page has no password, and anyone who can reach it ${exposes}`)
  return page
}

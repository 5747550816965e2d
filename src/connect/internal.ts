// How the tools connect to a server that the user names. None of it is published.
export { AddressError, isAddress, readAddress } from './address.js';
export type { Address } from './address.js';
export { connectTo } from './connect.js';
export type { Connection } from './connect.js';

# Every key of version 1. Files like this are in use, so it must always load as it does now.
version: 1
peer: ann
identity: ann.secret
network_key: shared.secret
listen: [0.0.0.0:4001, "[::]:4001"]
seed: 7
session:
  protocol: paper
  algo: maxsum
  keys: coordinator
  rounds: 5
  noise: 0.5
  key_bits: 3072
  precision: 2
  max_cost: 100
  penalty: 10000
  max_degree: 4
  every: 2m
coordinator:
  id: ID2
  address: keys.example.org:4000
neighbours:
  bob:
    id: ID3
    address: [192.0.2.2:4001, /ip6/2001:db8::2/tcp/4001]
  cyd:
    id_file: cyd.id
objective: min
domains:
  bits: { values: [0, 1] }
variables:
  x: { domain: bits, agent: ann, cost_function: 3 * x }
  y: { domain: bits, agent: bob }
  z: { domain: bits, agent: cyd }
constraints:
  xy: { type: intention, function: 10 if x == y else 0 }
  xz: { type: intention, function: x + 2 * z }

name: five sensors
description: |
  Five cameras with different owners stand around a yard, and each watches one sector.
  What each expects to miss by its choice is its own secret. Two that watch the same
  ground waste a camera.
objective: min

domains:
  sectors:
    values: [north, east, south, west]

variables:
  gate:
    domain: sectors
    cost_function: 0 if gate == 'east' else 2 if gate == 'south' else 5
  tower:
    domain: sectors
    cost_function: 0 if tower == 'west' else 1 if tower == 'south' else 4
  barn:
    domain: sectors
    cost_function: 0 if barn == 'north' else 3 if barn == 'east' else 6
  pond:
    domain: sectors
    cost_function: 0 if pond == 'north' else 2 if pond == 'west' else 3
  shed:
    domain: sectors
    cost_function: 0 if shed == 'west' else 1

constraints:
  drive:
    type: intention
    function: 6 if gate == 'east' and tower == 'west' else 0
  path:
    type: intention
    function: 6 if gate == 'south' and barn == 'north' else 0
  orchard:
    type: intention
    function: 6 if tower == 'south' and pond == 'north' else 0
  meadow:
    type: extensional
    variables: [barn, pond]
    default: 0
    values:
      6: east west
  jetty:
    type: extensional
    variables: [pond, shed]
    default: 0
    values:
      6: east west
      2: north north | south south

agents: [gate, tower, barn, pond, shed]

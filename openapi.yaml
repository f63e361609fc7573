openapi: 3.1.0
info:
  title: qapnet
  version: 0.1.0
  description: Assigns facilities to locations so as to minimise Σ F[i][j]·D[p[i]][p[j]] + Σ C[i][p[i]].
    A body can match its schema and still be refused with 422, as when a matrix is not square.
paths:
  /solve:
    post:
      operationId: solve
      summary: 'Find a layout. With `Accept: application/x-ndjson`, each line of the answer is one event'
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SolveResponse'
            application/x-ndjson:
              schema:
                anyOf:
                - $ref: '#/components/schemas/ProgressEvent'
                - $ref: '#/components/schemas/ResultEvent'
                - $ref: '#/components/schemas/ErrorEvent'
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SolveRequest'
            examples:
              matrices:
                value:
                  F:
                  - - 0
                    - 5
                    - 2
                  - - 5
                    - 0
                    - 3
                  - - 2
                    - 3
                    - 0
                  D:
                  - - 0
                    - 8
                    - 15
                  - - 8
                    - 0
                    - 13
                  - - 15
                    - 13
                    - 0
                  dynamic: steepest
                  seed: 7
              names_and_rules:
                value:
                  facilities:
                  - Dock
                  - Press
                  - Paint
                  locations:
                  - Bay 1
                  - Bay 2
                  - Bay 3
                  - Bay 4
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  coordinates:
                  - - 0
                    - 0
                  - - 10
                    - 0
                  - - 20
                    - 0
                  - - 30
                    - 0
                  fixed:
                  - facility: Dock
                    location: Bay 1
                  separations:
                  - a: Press
                    b: Paint
                    min_distance: 20
                  time_budget_s: 0.1
  /evaluate:
    post:
      operationId: evaluate
      summary: Cost a layout; or, by `Accept`, write it as a table or a workbook
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/EvaluateResponse'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LayoutRequest'
            examples:
              matrices:
                value:
                  F:
                  - - 0
                    - 5
                    - 2
                  - - 5
                    - 0
                    - 3
                  - - 2
                    - 3
                    - 0
                  D:
                  - - 0
                    - 8
                    - 15
                  - - 8
                    - 0
                    - 13
                  - - 15
                    - 13
                    - 0
                  permutation:
                  - 2
                  - 0
                  - 1
              names_and_rules:
                value:
                  facilities:
                  - Dock
                  - Press
                  - Paint
                  locations:
                  - Bay 1
                  - Bay 2
                  - Bay 3
                  - Bay 4
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  coordinates:
                  - - 0
                    - 0
                  - - 10
                    - 0
                  - - 20
                    - 0
                  - - 30
                    - 0
                  fixed:
                  - facility: Dock
                    location: Bay 1
                  separations:
                  - a: Press
                    b: Paint
                    min_distance: 20
                  permutation:
                  - Bay 1
                  - Bay 2
                  - Bay 3
  /draw:
    post:
      operationId: draw
      summary: Draw a layout's floor plan
      responses:
        '200':
          description: Success
          content:
            image/svg+xml:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/LayoutRequest'
            examples:
              matrices:
                value:
                  F:
                  - - 0
                    - 5
                    - 2
                  - - 5
                    - 0
                    - 3
                  - - 2
                    - 3
                    - 0
                  D:
                  - - 0
                    - 8
                    - 15
                  - - 8
                    - 0
                    - 13
                  - - 15
                    - 13
                    - 0
                  permutation:
                  - 2
                  - 0
                  - 1
              names_and_rules:
                value:
                  facilities:
                  - Dock
                  - Press
                  - Paint
                  locations:
                  - Bay 1
                  - Bay 2
                  - Bay 3
                  - Bay 4
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  coordinates:
                  - - 0
                    - 0
                  - - 10
                    - 0
                  - - 20
                    - 0
                  - - 30
                    - 0
                  fixed:
                  - facility: Dock
                    location: Bay 1
                  separations:
                  - a: Press
                    b: Paint
                    min_distance: 20
                  permutation:
                  - Bay 1
                  - Bay 2
                  - Bay 3
  /import:
    post:
      operationId: import
      summary: Turn files into a body for /solve
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SolveRequest'
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                problem:
                  type: string
                  format: binary
                  description: 'A whole problem: request JSON, a QAPLIB .dat, or a workbook.'
                flow:
                  type: string
                  format: binary
                  description: A from-to matrix or list. Several add up.
                routings:
                  type: string
                  format: binary
                  description: Parts, with their volumes and steps. Several add up.
                volumes:
                  type: string
                  format: binary
                  description: Part and volume, for routings that have none.
                orders:
                  type: string
                  format: binary
                  description: An order and an item on each line; or items with their picks. Several add
                    up.
                relationships:
                  type: string
                  format: binary
                  description: A REL chart of letters, or a list.
                unit_costs:
                  type: string
                  format: binary
                  description: The cost of a unit of flow over a unit of distance, for each pair.
                distance:
                  type: string
                  format: binary
                  description: A matrix or a from-to list of distances.
                coordinates:
                  type: string
                  format: binary
                  description: Name, x, y, and perhaps z, size, capacity, zone, product and so on; or
                    slots.
                aisles:
                  type: string
                  format: binary
                  description: From x, from y, to x, to y, and perhaps one way; for blocks also width,
                    or a DXF.
                zones:
                  type: string
                  format: binary
                  description: 'For blocks: name, x, y, width and height. Or a DXF.'
                cost:
                  type: string
                  format: binary
                  description: The cost of each facility at each location.
                facilities:
                  type: string
                  format: binary
                  description: Name, and any of size, fixed, current, move cost, forbidden, zone and count.
                blocks:
                  type: string
                  format: binary
                  description: 'For a block layout: name, and area or width and height; perhaps x and
                    y. Or a DXF.'
                separations:
                  type: string
                  format: binary
                  description: A, b, and min distance, max distance or both.
                settings:
                  type: string
                  format: binary
                  description: Rows for metric, depot, order cost, max moves, floor, a column and so on.
                solution:
                  type: string
                  format: binary
                  description: 'Today''s layout: a .sln, a result''s JSON, a table of places, or for blocks
                    a DXF.'
                decimal:
                  type: string
                  enum:
                  - .
                  - ','
                  description: Settles numbers such as 1,234.
                encoding:
                  type: string
                  description: Of text that is not Unicode.
                depot:
                  type: string
                  description: Where each ordered item goes from.
                depot_at:
                  type: string
                  description: The depot's location by name, or `X,Y` for a new one.
                move_depot:
                  type: boolean
                  description: Let the search place it.
                may_stay:
                  type: boolean
                  description: As in a request.
                pitch:
                  type: string
                  description: 'From aisle to aisle and bay to bay: 3x1.'
                slot_code:
                  type: string
                  description: Its aisle and bay, as in ?-A-B.
                order_cost:
                  type: string
                  enum:
                  - pairs
                  - tour
                floor:
                  type: string
                  description: 'For blocks: `40x25`, or a DXF drawing.'
                floor_range:
                  type: string
                  description: Its layers, as `WALLS,COLUMNS`.
                min_gap:
                  type: string
                  description: 'For blocks: a number.'
                aisle_width:
                  type: string
                  description: 'For blocks: a number.'
                where:
                  type: array
                  items:
                    type: string
                  description: 'COLUMN=VALUE: keeps only those rows of a list. Dates may be FROM..TO.'
                column:
                  type: array
                  items:
                    type: string
                  description: 'TABLE.FIELD=HEADING: which column is which, as `routings.part=Material`.'
                assume:
                  type: array
                  items:
                    type: string
                  description: Settles a doubt that a refusal names. Any of same-names, different-names,
                    read-hidden, skip-hidden, labels, no-labels, skip-sheets, skip-references, same-order,
                    one-sided, add-rows, routes-as-split, blank-is-zero, blank-is-one, blank-is-above,
                    zones-as-today.
                inside:
                  type: array
                  items:
                    type: string
                  description: 'X,Y: a point of the floor, in its drawing''s coordinates. One for each
                    room.'
                unit:
                  type: string
                  enum:
                  - mm
                  - cm
                  - m
                  - in
                  - ft
                  description: Of the tables.
                drawing_unit:
                  type: string
                  enum:
                  - mm
                  - cm
                  - m
                  - in
                  - ft
                  description: Of the drawing.
                grid:
                  type: string
                  description: In place of coordinates, as `4x3`.
                describe:
                  type: boolean
                  description: Also return `sources`.
                problem_range:
                  type: string
                  description: 'Of `problem`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                flow_range:
                  type: string
                  description: 'Of `flow`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                routings_range:
                  type: string
                  description: 'Of `routings`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                volumes_range:
                  type: string
                  description: 'Of `volumes`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                orders_range:
                  type: string
                  description: 'Of `orders`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                relationships_range:
                  type: string
                  description: 'Of `relationships`, or without it of `problem`: `Sheet`, `Sheet!B3:H9`
                    or `B3:H9`.'
                unit_costs_range:
                  type: string
                  description: 'Of `unit_costs`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                distance_range:
                  type: string
                  description: 'Of `distance`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                coordinates_range:
                  type: string
                  description: 'Of `coordinates`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                aisles_range:
                  type: string
                  description: 'Of `aisles`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                zones_range:
                  type: string
                  description: 'Of `zones`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                cost_range:
                  type: string
                  description: 'Of `cost`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                facilities_range:
                  type: string
                  description: 'Of `facilities`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                blocks_range:
                  type: string
                  description: 'Of `blocks`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                separations_range:
                  type: string
                  description: 'Of `separations`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                settings_range:
                  type: string
                  description: 'Of `settings`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                solution_range:
                  type: string
                  description: 'Of `solution`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
              additionalProperties: false
  /identify:
    post:
      operationId: identify
      summary: Tell which part of /import each file is, by its content and then its name
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/FileKinds'
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                file:
                  type: array
                  items:
                    type: string
                    format: binary
              additionalProperties: false
  /blocks/solve:
    post:
      operationId: solveBlocks
      summary: Shape and place blocks on a floor. It streams as /solve does
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BlockSolveResponse'
            application/x-ndjson:
              schema:
                anyOf:
                - $ref: '#/components/schemas/BlockProgressEvent'
                - $ref: '#/components/schemas/BlockResultEvent'
                - $ref: '#/components/schemas/ErrorEvent'
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BlockSolveRequest'
            examples:
              hall:
                value:
                  floor:
                    width: 20
                    height: 10
                  blocks:
                  - name: Dock
                    x: 0
                    y: 5
                  - name: Press
                    width: 6
                    height: 4
                  - name: Paint
                    area: 80
                    max_aspect: 2
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  time_budget_s: 0.1
  /blocks/evaluate:
    post:
      operationId: evaluateBlocks
      summary: Cost and check rectangles; or, by `Accept`, write them as a file
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BlockEvaluateResponse'
            text/csv:
              schema:
                type: string
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema:
                type: string
                format: binary
            image/vnd.dxf:
              schema:
                type: string
                format: binary
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BlockLayoutRequest'
            examples:
              hall:
                value:
                  floor:
                    width: 20
                    height: 10
                  blocks:
                  - name: Dock
                    x: 0
                    y: 5
                  - name: Press
                    width: 6
                    height: 4
                  - name: Paint
                    area: 80
                    max_aspect: 2
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  rectangles:
                  - name: Press
                    x: 0
                    y: 2
                    width: 4
                    height: 6
                  - name: Paint
                    x: 4
                    y: 0
                    width: 8
                    height: 10
  /blocks/draw:
    post:
      operationId: drawBlocks
      summary: Draw the floor to scale. With an empty list, only the fixed blocks are on it
      responses:
        '200':
          description: Success
          content:
            image/svg+xml:
              schema:
                type: string
                format: binary
            application/octet-stream:
              schema:
                type: string
                format: binary
            image/vnd.dxf:
              schema:
                type: string
                format: binary
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/BlockLayoutRequest'
            examples:
              hall:
                value:
                  floor:
                    width: 20
                    height: 10
                  blocks:
                  - name: Dock
                    x: 0
                    y: 5
                  - name: Press
                    width: 6
                    height: 4
                  - name: Paint
                    area: 80
                    max_aspect: 2
                  flows:
                  - from: Dock
                    to: Press
                    amount: 40
                  - from: Press
                    to: Paint
                    amount: 25
                  rectangles:
                  - name: Press
                    x: 0
                    y: 2
                    width: 4
                    height: 6
                  - name: Paint
                    x: 4
                    y: 0
                    width: 8
                    height: 10
  /blocks/import:
    post:
      operationId: importBlocks
      summary: The same as /import, for files that hold blocks
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/BlockSolveRequest'
        '400':
          description: '`bad_request`, `malformed_json`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '408':
          description: '`upload_timeout`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '413':
          description: '`too_large`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '415':
          description: '`unsupported_encoding`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '422':
          description: '`invalid_request`, `out_of_range`, `infeasible`, `no_feasible_layout`, `unreadable_file`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '500':
          description: '`internal_error`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
      security:
      - {}
      - apiKey: []
      requestBody:
        required: true
        content:
          multipart/form-data:
            schema:
              type: object
              properties:
                problem:
                  type: string
                  format: binary
                  description: 'A whole problem: request JSON, a QAPLIB .dat, or a workbook.'
                flow:
                  type: string
                  format: binary
                  description: A from-to matrix or list. Several add up.
                routings:
                  type: string
                  format: binary
                  description: Parts, with their volumes and steps. Several add up.
                volumes:
                  type: string
                  format: binary
                  description: Part and volume, for routings that have none.
                orders:
                  type: string
                  format: binary
                  description: An order and an item on each line; or items with their picks. Several add
                    up.
                relationships:
                  type: string
                  format: binary
                  description: A REL chart of letters, or a list.
                unit_costs:
                  type: string
                  format: binary
                  description: The cost of a unit of flow over a unit of distance, for each pair.
                distance:
                  type: string
                  format: binary
                  description: A matrix or a from-to list of distances.
                coordinates:
                  type: string
                  format: binary
                  description: Name, x, y, and perhaps z, size, capacity, zone, product and so on; or
                    slots.
                aisles:
                  type: string
                  format: binary
                  description: From x, from y, to x, to y, and perhaps one way; for blocks also width,
                    or a DXF.
                zones:
                  type: string
                  format: binary
                  description: 'For blocks: name, x, y, width and height. Or a DXF.'
                cost:
                  type: string
                  format: binary
                  description: The cost of each facility at each location.
                facilities:
                  type: string
                  format: binary
                  description: Name, and any of size, fixed, current, move cost, forbidden, zone and count.
                blocks:
                  type: string
                  format: binary
                  description: 'For a block layout: name, and area or width and height; perhaps x and
                    y. Or a DXF.'
                separations:
                  type: string
                  format: binary
                  description: A, b, and min distance, max distance or both.
                settings:
                  type: string
                  format: binary
                  description: Rows for metric, depot, order cost, max moves, floor, a column and so on.
                solution:
                  type: string
                  format: binary
                  description: 'Today''s layout: a .sln, a result''s JSON, a table of places, or for blocks
                    a DXF.'
                decimal:
                  type: string
                  enum:
                  - .
                  - ','
                  description: Settles numbers such as 1,234.
                encoding:
                  type: string
                  description: Of text that is not Unicode.
                depot:
                  type: string
                  description: Where each ordered item goes from.
                depot_at:
                  type: string
                  description: The depot's location by name, or `X,Y` for a new one.
                move_depot:
                  type: boolean
                  description: Let the search place it.
                may_stay:
                  type: boolean
                  description: As in a request.
                pitch:
                  type: string
                  description: 'From aisle to aisle and bay to bay: 3x1.'
                slot_code:
                  type: string
                  description: Its aisle and bay, as in ?-A-B.
                order_cost:
                  type: string
                  enum:
                  - pairs
                  - tour
                floor:
                  type: string
                  description: 'For blocks: `40x25`, or a DXF drawing.'
                floor_range:
                  type: string
                  description: Its layers, as `WALLS,COLUMNS`.
                min_gap:
                  type: string
                  description: 'For blocks: a number.'
                aisle_width:
                  type: string
                  description: 'For blocks: a number.'
                where:
                  type: array
                  items:
                    type: string
                  description: 'COLUMN=VALUE: keeps only those rows of a list. Dates may be FROM..TO.'
                column:
                  type: array
                  items:
                    type: string
                  description: 'TABLE.FIELD=HEADING: which column is which, as `routings.part=Material`.'
                assume:
                  type: array
                  items:
                    type: string
                  description: Settles a doubt that a refusal names. Any of same-names, different-names,
                    read-hidden, skip-hidden, labels, no-labels, skip-sheets, skip-references, same-order,
                    one-sided, add-rows, routes-as-split, blank-is-zero, blank-is-one, blank-is-above,
                    zones-as-today.
                inside:
                  type: array
                  items:
                    type: string
                  description: 'X,Y: a point of the floor, in its drawing''s coordinates. One for each
                    room.'
                unit:
                  type: string
                  enum:
                  - mm
                  - cm
                  - m
                  - in
                  - ft
                  description: Of the tables.
                drawing_unit:
                  type: string
                  enum:
                  - mm
                  - cm
                  - m
                  - in
                  - ft
                  description: Of the drawing.
                grid:
                  type: string
                  description: In place of coordinates, as `4x3`.
                describe:
                  type: boolean
                  description: Also return `sources`.
                problem_range:
                  type: string
                  description: 'Of `problem`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                flow_range:
                  type: string
                  description: 'Of `flow`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                routings_range:
                  type: string
                  description: 'Of `routings`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                volumes_range:
                  type: string
                  description: 'Of `volumes`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                orders_range:
                  type: string
                  description: 'Of `orders`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                relationships_range:
                  type: string
                  description: 'Of `relationships`, or without it of `problem`: `Sheet`, `Sheet!B3:H9`
                    or `B3:H9`.'
                unit_costs_range:
                  type: string
                  description: 'Of `unit_costs`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                distance_range:
                  type: string
                  description: 'Of `distance`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                coordinates_range:
                  type: string
                  description: 'Of `coordinates`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                aisles_range:
                  type: string
                  description: 'Of `aisles`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                zones_range:
                  type: string
                  description: 'Of `zones`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                cost_range:
                  type: string
                  description: 'Of `cost`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                facilities_range:
                  type: string
                  description: 'Of `facilities`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                blocks_range:
                  type: string
                  description: 'Of `blocks`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                separations_range:
                  type: string
                  description: 'Of `separations`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or
                    `B3:H9`.'
                settings_range:
                  type: string
                  description: 'Of `settings`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
                solution_range:
                  type: string
                  description: 'Of `solution`, or without it of `problem`: `Sheet`, `Sheet!B3:H9` or `B3:H9`.'
              additionalProperties: false
  /healthz:
    get:
      operationId: health
      summary: The process serves
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Status'
  /readyz:
    get:
      operationId: ready
      summary: The replica takes work
      responses:
        '200':
          description: Success
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Status'
        '503':
          description: '`busy`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
          headers:
            Retry-After:
              schema:
                type: integer
                format: int32
  /metrics:
    get:
      operationId: metrics
      summary: Prometheus metrics
      responses:
        '200':
          description: Success
          content:
            text/plain:
              schema:
                type: string
        '401':
          description: '`unauthorized`'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/ProblemDetails'
      security:
      - {}
      - apiKey: []
components:
  schemas:
    Aisle:
      additionalProperties: false
      properties:
        from:
          items:
            format: double
            type: number
          maxItems: 3
          minItems: 2
          type: array
        to:
          items:
            format: double
            type: number
          maxItems: 3
          minItems: 2
          type: array
        one_way:
          anyOf:
          - type: boolean
          - type: 'null'
        length:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
          description: Replaces its own, in proportion along it.
      required:
      - from
      - to
      title: Aisle
      type: object
    Alternative:
      properties:
        permutation:
          items:
            format: int64
            type: integer
          type: array
        energy:
          format: double
          type: number
      required:
      - permutation
      - energy
      title: Alternative
      type: object
    Block:
      additionalProperties: false
      description: Give `area`; or `width` and `height`, perhaps with `x` and `y`; or `x` and `y` alone.
      properties:
        name:
          maxLength: 200
          minLength: 1
          type: string
        area:
          anyOf:
          - exclusiveMinimum: 0
            format: double
            type: number
          - type: 'null'
        max_aspect:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: 'Long side ÷ short side. Default: 4, without `min_side`.'
        min_side:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
        width:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
        height:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
        rotate:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'May a machine be turned by 90°? Default: true.'
        x:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Of its lower left corner.
        y:
          anyOf:
          - format: double
            type: number
          - type: 'null'
        clearance:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
          description: Clear space around it. Two keep the larger of theirs.
        wall:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'Of a fixed block: no gap is kept to it. One side may be 0.'
        front:
          anyOf:
          - enum:
            - width
            - height
            type: string
          - type: 'null'
          description: 'With aisles: the side that has the door.'
        zone:
          anyOf:
          - maxLength: 200
            minLength: 1
            type: string
          - type: 'null'
          description: 'Hard: the one of `zones` that it lies in.'
        on_wall:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'Hard: it touches the floor''s outline, or a `wall`.'
      required:
      - name
      title: Block
      type: object
    BlockEvaluateResponse:
      properties:
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Of today's layout, on the same aisles.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/BlockMove'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        energy:
          format: double
          type: number
        costliest_flows:
          items:
            $ref: '#/components/schemas/FlowCost'
          type: array
        violations:
          description: Each overlap and broken rule.
          items:
            $ref: '#/components/schemas/Violation'
          type: array
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        rectangles:
          description: With the doors that were chosen for them.
          items:
            $ref: '#/components/schemas/Rectangle'
          type: array
        breakdown:
          $ref: '#/components/schemas/Breakdown'
        traffic:
          anyOf:
          - items:
              $ref: '#/components/schemas/Traffic'
            type: array
          - type: 'null'
          description: 'On request: what passes each stretch of aisle in each direction.'
      required:
      - energy
      - costliest_flows
      - violations
      - warnings
      - rectangles
      - breakdown
      title: BlockEvaluateResponse
      type: object
    BlockLayoutRequest:
      additionalProperties: false
      properties:
        F:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Flow from each facility to each, n×n.
        flows:
          anyOf:
          - items:
              $ref: '#/components/schemas/Flow'
            type: array
          - type: 'null'
          description: In place of F. Directed; repeated pairs add up.
        routings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Routing'
            type: array
          - type: 'null'
          description: Each step adds volume × unit_cost to the flow from it to the next.
        orders:
          anyOf:
          - items:
              $ref: '#/components/schemas/Order'
            type: array
          - type: 'null'
          description: Each pair of different items adds `count` to the flow once; or see `order_cost`.
        depot:
          description: 'With `orders`: each item also gets a flow of `count` from here, or tours start
            here.'
          else:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          if:
            type: 'null'
        unit_costs:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Of a unit of flow over a unit of distance, n×n. Multiplies all flow but `relationships`.
        relationships:
          anyOf:
          - items:
              $ref: '#/components/schemas/Relationship'
            type: array
          - type: 'null'
          description: A REL chart. Each pair adds its rating's weight to the flow once.
        relationship_weights:
          anyOf:
          - additionalProperties:
              anyOf:
              - format: double
                type: number
              - type: 'null'
            propertyNames:
              enum:
              - A
              - E
              - I
              - O
              - U
              - X
            type: object
          - type: 'null'
          description: 'Replaces any of the default weights, {''A'': 64, ''E'': 16, ''I'': 4, ''O'': 1,
            ''U'': 0, ''X'': -64}.'
        separations:
          anyOf:
          - items:
              $ref: '#/components/schemas/Separation'
            type: array
          - type: 'null'
          description: 'Hard: limits on the distance between two facilities, in both directions.'
        warnings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Notice'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import. They are repeated in the answer, and change nothing.
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import with `describe`. They change nothing.
        floor:
          additionalProperties: false
          properties:
            width:
              exclusiveMinimum: 0
              format: double
              type: number
            height:
              exclusiveMinimum: 0
              format: double
              type: number
            x:
              anyOf:
              - format: double
                type: number
              - type: 'null'
              description: 'Of its lower left corner. Default: 0.'
            y:
              anyOf:
              - format: double
                type: number
              - type: 'null'
          required:
          - width
          - height
          title: Floor
          type: object
        blocks:
          description: At most 300, and 2000 more fixed ones without flows.
          items:
            $ref: '#/components/schemas/Block'
          type: array
        unit:
          anyOf:
          - enum:
            - mm
            - cm
            - m
            - in
            - ft
            type: string
          - type: 'null'
          description: Of all lengths. Pictures and files name it.
        drawing:
          anyOf:
          - $ref: '#/components/schemas/Drawing'
          - type: 'null'
        metric:
          anyOf:
          - enum:
            - manhattan
            - euclidean
            type: string
          - type: 'null'
          description: 'Between centres. Default: manhattan.'
        min_gap:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
          description: 'Hard: clear space, along x or y, between two rectangles that are not both fixed.'
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/WideAisle'
            type: array
          - type: 'null'
          description: No free block stands on one. Each block gets a door to one, and travel follows
            them.
        aisle_width:
          anyOf:
          - exclusiveMinimum: 0
            format: double
            type: number
          - type: 'null'
          description: 'In place of `aisles`: a solve lays out aisles of this width.'
        zones:
          anyOf:
          - items:
              $ref: '#/components/schemas/Zone'
            type: array
          - type: 'null'
        current_rectangles:
          anyOf:
          - items:
              $ref: '#/components/schemas/Rectangle'
            type: array
          - type: 'null'
          description: Today's layout, which may break the rules. A block that it lacks is new.
        move_costs:
          description: 'Paid by each block that leaves today''s rectangle: a number, or one for each block.'
          else:
            else:
              items:
                format: double
                minimum: 0
                type: number
              type: array
            if:
              format: double
              minimum: 0
              type: number
          if:
            type: 'null'
        max_moves:
          anyOf:
          - format: int64
            minimum: 0
            type: integer
          - type: 'null'
          description: 'Hard: at most this many blocks leave today''s rectangles.'
        rectangles:
          description: One for each block that is not fixed. They may break the rules.
          items:
            $ref: '#/components/schemas/Rectangle'
          type: array
        traffic:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'With `aisles`: /blocks/evaluate also returns `traffic`.'
      required:
      - floor
      - blocks
      - rectangles
      title: BlockLayoutRequest
      type: object
    BlockMove:
      properties:
        facility:
          type: string
        from:
          $ref: '#/components/schemas/Footprint'
        to:
          $ref: '#/components/schemas/Footprint'
        group:
          format: int64
          type: integer
        parked:
          type: boolean
      required:
      - facility
      - from
      - to
      - group
      - parked
      title: BlockMove
      type: object
    BlockProgressEvent:
      properties:
        event:
          const: progress
          type: string
        iteration:
          format: int64
          type: integer
        time_s:
          format: double
          type: number
        energy:
          format: double
          type: number
        rectangles:
          items:
            $ref: '#/components/schemas/Rectangle'
          type: array
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/LaidAisle'
            type: array
          - type: 'null'
          description: With `aisle_width`.
      required:
      - event
      - iteration
      - time_s
      - energy
      - rectangles
      title: BlockProgressEvent
      type: object
    BlockResultEvent:
      properties:
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Of today's layout, on the same aisles.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/BlockMove'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        rectangles:
          description: In the blocks' order.
          items:
            $ref: '#/components/schemas/Rectangle'
          type: array
        energy:
          description: Recomputed from the request.
          format: double
          type: number
        initial_energy:
          description: Of the first valid layout.
          format: double
          type: number
        trajectory:
          items:
            $ref: '#/components/schemas/TrajectoryPoint'
          type: array
        dynamic:
          enum:
          - potential
          - pairwise
          - best_partner
          - steepest
          - triple
          - tabu
          - anneal
          - auto
          type: string
        method:
          anyOf:
          - type: string
          - type: 'null'
          description: What `auto` used, such as `memetic` or `branch_and_bound`. Later releases may add
            others.
        iterations:
          format: int64
          type: integer
        elapsed_s:
          format: double
          type: number
        stop_reason:
          enum:
          - converged
          - time_budget
          - max_iterations
          - target_energy
          - optimal
          - shutdown
          type: string
        seed:
          format: int64
          type: integer
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/LaidAisle'
            type: array
          - type: 'null'
          description: With `aisle_width`.
        breakdown:
          anyOf:
          - $ref: '#/components/schemas/Breakdown'
          - type: 'null'
          description: With `current_rectangles`. Sums to `energy`.
        event:
          const: result
          type: string
      required:
      - rectangles
      - energy
      - initial_energy
      - trajectory
      - dynamic
      - iterations
      - elapsed_s
      - stop_reason
      - seed
      - warnings
      - event
      title: BlockResultEvent
      type: object
    BlockSolveRequest:
      additionalProperties: false
      description: Give the floor, the blocks, and flows over the blocks in their order.
      properties:
        F:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Flow from each facility to each, n×n.
        flows:
          anyOf:
          - items:
              $ref: '#/components/schemas/Flow'
            type: array
          - type: 'null'
          description: In place of F. Directed; repeated pairs add up.
        routings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Routing'
            type: array
          - type: 'null'
          description: Each step adds volume × unit_cost to the flow from it to the next.
        orders:
          anyOf:
          - items:
              $ref: '#/components/schemas/Order'
            type: array
          - type: 'null'
          description: Each pair of different items adds `count` to the flow once; or see `order_cost`.
        depot:
          description: 'With `orders`: each item also gets a flow of `count` from here, or tours start
            here.'
          else:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          if:
            type: 'null'
        unit_costs:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Of a unit of flow over a unit of distance, n×n. Multiplies all flow but `relationships`.
        relationships:
          anyOf:
          - items:
              $ref: '#/components/schemas/Relationship'
            type: array
          - type: 'null'
          description: A REL chart. Each pair adds its rating's weight to the flow once.
        relationship_weights:
          anyOf:
          - additionalProperties:
              anyOf:
              - format: double
                type: number
              - type: 'null'
            propertyNames:
              enum:
              - A
              - E
              - I
              - O
              - U
              - X
            type: object
          - type: 'null'
          description: 'Replaces any of the default weights, {''A'': 64, ''E'': 16, ''I'': 4, ''O'': 1,
            ''U'': 0, ''X'': -64}.'
        separations:
          anyOf:
          - items:
              $ref: '#/components/schemas/Separation'
            type: array
          - type: 'null'
          description: 'Hard: limits on the distance between two facilities, in both directions.'
        warnings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Notice'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import. They are repeated in the answer, and change nothing.
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import with `describe`. They change nothing.
        floor:
          additionalProperties: false
          properties:
            width:
              exclusiveMinimum: 0
              format: double
              type: number
            height:
              exclusiveMinimum: 0
              format: double
              type: number
            x:
              anyOf:
              - format: double
                type: number
              - type: 'null'
              description: 'Of its lower left corner. Default: 0.'
            y:
              anyOf:
              - format: double
                type: number
              - type: 'null'
          required:
          - width
          - height
          title: Floor
          type: object
        blocks:
          description: At most 300, and 2000 more fixed ones without flows.
          items:
            $ref: '#/components/schemas/Block'
          type: array
        unit:
          anyOf:
          - enum:
            - mm
            - cm
            - m
            - in
            - ft
            type: string
          - type: 'null'
          description: Of all lengths. Pictures and files name it.
        drawing:
          anyOf:
          - $ref: '#/components/schemas/Drawing'
          - type: 'null'
        metric:
          anyOf:
          - enum:
            - manhattan
            - euclidean
            type: string
          - type: 'null'
          description: 'Between centres. Default: manhattan.'
        min_gap:
          anyOf:
          - format: double
            minimum: 0
            type: number
          - type: 'null'
          description: 'Hard: clear space, along x or y, between two rectangles that are not both fixed.'
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/WideAisle'
            type: array
          - type: 'null'
          description: No free block stands on one. Each block gets a door to one, and travel follows
            them.
        aisle_width:
          anyOf:
          - exclusiveMinimum: 0
            format: double
            type: number
          - type: 'null'
          description: 'In place of `aisles`: a solve lays out aisles of this width.'
        zones:
          anyOf:
          - items:
              $ref: '#/components/schemas/Zone'
            type: array
          - type: 'null'
        current_rectangles:
          anyOf:
          - items:
              $ref: '#/components/schemas/Rectangle'
            type: array
          - type: 'null'
          description: Today's layout, which may break the rules. A block that it lacks is new.
        move_costs:
          description: 'Paid by each block that leaves today''s rectangle: a number, or one for each block.'
          else:
            else:
              items:
                format: double
                minimum: 0
                type: number
              type: array
            if:
              format: double
              minimum: 0
              type: number
          if:
            type: 'null'
        max_moves:
          anyOf:
          - format: int64
            minimum: 0
            type: integer
          - type: 'null'
          description: 'Hard: at most this many blocks leave today''s rectangles.'
        time_budget_s:
          anyOf:
          - exclusiveMinimum: 0
            format: double
            type: number
          - type: 'null'
          description: 'Wall time for the solver, its set-up included. Default: 1.0.'
        max_iterations:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: A limit on work that does not depend on the machine.
          maximum: 9223372036854775807
          minimum: 0
        target_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Stop on reaching this or lower.
        seed:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: Below 2^64. Always echoed; below 2^31 if it was left to chance.
          minimum: 0
        threads:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: 'Cores for this request, lowered with a warning to what the replica has. Default:
            1.'
          maximum: 65536
          minimum: 1
        trajectory_points:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: 'The most points returned. Default: 200.'
          maximum: 10000
          minimum: 2
        initial_rectangles:
          anyOf:
          - items:
              $ref: '#/components/schemas/Rectangle'
            type: array
          - type: 'null'
          description: A start. If it is valid, the result is never worse.
      required:
      - floor
      - blocks
      title: BlockSolveRequest
      type: object
    BlockSolveResponse:
      properties:
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Of today's layout, on the same aisles.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/BlockMove'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        rectangles:
          description: In the blocks' order.
          items:
            $ref: '#/components/schemas/Rectangle'
          type: array
        energy:
          description: Recomputed from the request.
          format: double
          type: number
        initial_energy:
          description: Of the first valid layout.
          format: double
          type: number
        trajectory:
          items:
            $ref: '#/components/schemas/TrajectoryPoint'
          type: array
        dynamic:
          enum:
          - potential
          - pairwise
          - best_partner
          - steepest
          - triple
          - tabu
          - anneal
          - auto
          type: string
        method:
          anyOf:
          - type: string
          - type: 'null'
          description: What `auto` used, such as `memetic` or `branch_and_bound`. Later releases may add
            others.
        iterations:
          format: int64
          type: integer
        elapsed_s:
          format: double
          type: number
        stop_reason:
          enum:
          - converged
          - time_budget
          - max_iterations
          - target_energy
          - optimal
          - shutdown
          type: string
        seed:
          format: int64
          type: integer
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/LaidAisle'
            type: array
          - type: 'null'
          description: With `aisle_width`.
        breakdown:
          anyOf:
          - $ref: '#/components/schemas/Breakdown'
          - type: 'null'
          description: With `current_rectangles`. Sums to `energy`.
      required:
      - rectangles
      - energy
      - initial_energy
      - trajectory
      - dynamic
      - iterations
      - elapsed_s
      - stop_reason
      - seed
      - warnings
      title: BlockSolveResponse
      type: object
    Breakdown:
      properties:
        flow:
          format: double
          type: number
        placement:
          format: double
          type: number
        moves:
          format: double
          type: number
      required:
      - flow
      - placement
      - moves
      title: Breakdown
      type: object
    Choice:
      properties:
        part:
          type: string
        range:
          type: string
      required:
      - part
      - range
      title: Choice
      type: object
    Drawing:
      additionalProperties: false
      description: As /import writes it for a floor from CAD. It changes no layout.
      properties:
        scale:
          description: The length of its unit, in the request's.
          exclusiveMaximum: 1000000000.0
          exclusiveMinimum: 1.0e-09
          format: double
          type: number
        unit_code:
          description: Its $INSUNITS.
          format: int64
          maximum: 24
          minimum: 0
          type: integer
        lines:
          description: Each as x and y in turn. Plans are drawn over them.
          items:
            items:
              exclusiveMaximum: 1.0e+30
              exclusiveMinimum: -1.0e+30
              format: double
              type: number
            type: array
          type: array
      required:
      - scale
      - unit_code
      - lines
      title: Drawing
      type: object
    ErrorEvent:
      description: In place of the result, if the solve fails after its stream has begun.
      properties:
        type:
          description: '`urn:qapnet:problem:` and the code.'
          type: string
        title:
          type: string
        status:
          format: int64
          type: integer
        code:
          enum:
          - bad_request
          - malformed_json
          - unauthorized
          - not_found
          - method_not_allowed
          - upload_timeout
          - too_large
          - unsupported_encoding
          - invalid_request
          - out_of_range
          - infeasible
          - no_feasible_layout
          - unreadable_file
          - internal_error
          - busy
          type: string
        detail:
          type: string
        errors:
          items:
            $ref: '#/components/schemas/Fault'
          maxItems: 20
          type: array
        cause:
          anyOf:
          - type: string
          - type: 'null'
          description: 'Where `detail` ends with options of the command: without them.'
        choices:
          anyOf:
          - items:
              $ref: '#/components/schemas/Choice'
            type: array
          - type: 'null'
          description: From /import, where several tables would do.
        readings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Reading'
            type: array
          - type: 'null'
          description: 'From /import, where a table can be read in several ways: the part to add for each.'
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            type: array
          - type: 'null'
          description: 'From /import with `describe`: the tables so far.'
        event:
          const: error
          type: string
      required:
      - type
      - title
      - status
      - code
      - detail
      - errors
      - event
      title: ErrorEvent
      type: object
    EvaluateResponse:
      properties:
        energy:
          format: double
          type: number
        breakdown:
          $ref: '#/components/schemas/Breakdown'
        assignment:
          items:
            $ref: '#/components/schemas/Placement'
          type: array
        shares:
          description: Each facility's own costs, plus half of each flow to or from it.
          items:
            $ref: '#/components/schemas/Share'
          type: array
        costliest_flows:
          items:
            $ref: '#/components/schemas/FlowCost'
          type: array
        violations:
          description: Every hard rule that the layout breaks.
          items:
            $ref: '#/components/schemas/Violation'
          type: array
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: With `current_permutation`.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/Move'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        tolerated:
          anyOf:
          - items:
              $ref: '#/components/schemas/Violation'
            type: array
          - type: 'null'
          description: 'With `may_stay`: the rules that it excuses.'
        loads:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'With `location_capacities`: the size used at each location.'
        walk:
          anyOf:
          - $ref: '#/components/schemas/Walk'
          - type: 'null'
          description: With pick tours.
        traffic:
          anyOf:
          - items:
              $ref: '#/components/schemas/Traffic'
            type: array
          - type: 'null'
          description: 'On request: what passes each stretch of aisle in each direction.'
      required:
      - energy
      - breakdown
      - assignment
      - shares
      - costliest_flows
      - violations
      - warnings
      title: EvaluateResponse
      type: object
    Fault:
      properties:
        pointer:
          description: A JSON pointer into the request, or a part of the upload.
          type: string
        detail:
          type: string
      required:
      - pointer
      - detail
      title: Fault
      type: object
    FileKind:
      properties:
        file:
          type: string
        parts:
          description: The parts of /import that it may be, the likeliest first. Empty if unknown.
          items:
            type: string
          type: array
        fixed:
          description: 'Of a saved layout: those that were fixed in it.'
          items:
            type: string
          type: array
      required:
      - file
      - parts
      - fixed
      title: FileKind
      type: object
    FileKinds:
      properties:
        files:
          description: In the order in which they were sent.
          items:
            $ref: '#/components/schemas/FileKind'
          type: array
      required:
      - files
      title: FileKinds
      type: object
    Flow:
      additionalProperties: false
      properties:
        from:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        to:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        amount:
          format: double
          type: number
        unit_cost:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Multiplies the amount.
      required:
      - from
      - to
      - amount
      title: Flow
      type: object
    FlowCost:
      properties:
        from:
          else:
            type: string
          if:
            format: int64
            type: integer
        to:
          else:
            type: string
          if:
            format: int64
            type: integer
        amount:
          format: double
          type: number
        distance:
          format: double
          type: number
        cost:
          format: double
          type: number
      required:
      - from
      - to
      - amount
      - distance
      - cost
      title: FlowCost
      type: object
    Footprint:
      description: x and y are its lower left corner.
      properties:
        x:
          format: double
          type: number
        y:
          format: double
          type: number
        width:
          format: double
          type: number
        height:
          format: double
          type: number
        door:
          enum:
          - left
          - right
          - bottom
          - top
          type: string
      required:
      - x
      - y
      - width
      - height
      title: Footprint
      type: object
    LaidAisle:
      properties:
        from:
          items:
            format: double
            type: number
          type: array
        to:
          items:
            format: double
            type: number
          type: array
        width:
          format: double
          type: number
        one_way:
          type: boolean
      required:
      - from
      - to
      - width
      - one_way
      title: LaidAisle
      type: object
    Layer:
      additionalProperties: false
      properties:
        name:
          type: string
        count:
          format: int64
          type: integer
        is_shown:
          type: boolean
      required:
      - name
      - count
      - is_shown
      title: Layer
      type: object
    LayoutRequest:
      additionalProperties: false
      properties:
        F:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Flow from each facility to each, n×n.
        flows:
          anyOf:
          - items:
              $ref: '#/components/schemas/Flow'
            type: array
          - type: 'null'
          description: In place of F. Directed; repeated pairs add up.
        routings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Routing'
            type: array
          - type: 'null'
          description: Each step adds volume × unit_cost to the flow from it to the next.
        orders:
          anyOf:
          - items:
              $ref: '#/components/schemas/Order'
            type: array
          - type: 'null'
          description: Each pair of different items adds `count` to the flow once; or see `order_cost`.
        depot:
          description: 'With `orders`: each item also gets a flow of `count` from here, or tours start
            here.'
          else:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          if:
            type: 'null'
        unit_costs:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Of a unit of flow over a unit of distance, n×n. Multiplies all flow but `relationships`.
        relationships:
          anyOf:
          - items:
              $ref: '#/components/schemas/Relationship'
            type: array
          - type: 'null'
          description: A REL chart. Each pair adds its rating's weight to the flow once.
        relationship_weights:
          anyOf:
          - additionalProperties:
              anyOf:
              - format: double
                type: number
              - type: 'null'
            propertyNames:
              enum:
              - A
              - E
              - I
              - O
              - U
              - X
            type: object
          - type: 'null'
          description: 'Replaces any of the default weights, {''A'': 64, ''E'': 16, ''I'': 4, ''O'': 1,
            ''U'': 0, ''X'': -64}.'
        separations:
          anyOf:
          - items:
              $ref: '#/components/schemas/Separation'
            type: array
          - type: 'null'
          description: 'Hard: limits on the distance between two facilities, in both directions.'
        warnings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Notice'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import. They are repeated in the answer, and change nothing.
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import with `describe`. They change nothing.
        D:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Distance from each location to each, m×m.
        C:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Cost of each facility at each location, n×m.
        facilities:
          anyOf:
          - items:
              maxLength: 200
              minLength: 1
              type: string
            type: array
          - type: 'null'
          description: Unique names. Without F, the default is all that are mentioned.
        locations:
          anyOf:
          - items:
              maxLength: 200
              minLength: 1
              type: string
            type: array
          - type: 'null'
          description: Unique names of the locations.
        coordinates:
          anyOf:
          - items:
              items:
                format: double
                type: number
              maxItems: 3
              minItems: 2
              type: array
            type: array
          - type: 'null'
          description: 'In place of D: [x, y] or [x, y, z] of each location.'
        metric:
          anyOf:
          - enum:
            - manhattan
            - euclidean
            - chebyshev
            type: string
          - type: 'null'
          description: 'For `coordinates`. Default: manhattan.'
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/Aisle'
            type: array
          - type: 'null'
          description: 'With `coordinates`, in place of `metric`: distances are the shortest paths along
            these.'
        order_cost:
          anyOf:
          - enum:
            - pairs
            - tour
            type: string
          - type: 'null'
          description: '`pairs` (default), or `tour`: each order is walked from `depot` to its items and
            back.'
        move_depot:
          anyOf:
          - type: boolean
          - type: 'null'
          description: Let the search place `depot`. Otherwise it stays where `fixed` or today's layout
            has it.
        pick_sequence:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'For tours: a number for each location. Lower ones are passed first. Default: as
            listed.'
        fixed:
          anyOf:
          - items:
              $ref: '#/components/schemas/Place'
            type: array
          - type: 'null'
          description: 'Hard: these stay where they are put.'
        forbidden:
          anyOf:
          - items:
              $ref: '#/components/schemas/Place'
            type: array
          - type: 'null'
          description: 'Hard: these places are ruled out.'
        facility_sizes:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: For `location_sizes` or `location_capacities`. With the latter, the default is
            1 each.
        location_sizes:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: 'Hard: a facility goes only to a location of at least its size.'
        location_capacities:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: 'Hard: facilities share locations, and their sizes at each sum to at most this.'
        location_zones:
          anyOf:
          - items:
              anyOf:
              - maxLength: 200
                minLength: 1
                type: string
              - type: 'null'
            type: array
          - type: 'null'
          description: The zone of each, if any.
        facility_zones:
          anyOf:
          - items:
              anyOf:
              - items:
                  maxLength: 200
                  minLength: 1
                  type: string
                type: array
              - type: 'null'
            type: array
          - type: 'null'
          description: 'Hard: for each facility, the zones that it may be in, or null for any.'
        pick_costs:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'With `orders`: for each location, what a pick there costs, as from a high or a
            low shelf.'
        current_permutation:
          anyOf:
          - items:
              else:
                else:
                  maxLength: 200
                  minLength: 1
                  type: string
                if:
                  format: int64
                  minimum: 0
                  type: integer
              if:
                type: 'null'
            type: array
          - type: 'null'
          description: Today's layout; null for what is new. If it keeps the rules, the result is never
            worse.
        may_stay:
          anyOf:
          - type: boolean
          - type: 'null'
          description: Each may stay where it is today, against its size or zone.
        move_costs:
          description: 'Paid by each facility that leaves its current location: a number, or a list with
            one for each facility.'
          else:
            else:
              items:
                format: double
                minimum: 0
                type: number
              type: array
            if:
              format: double
              minimum: 0
              type: number
          if:
            type: 'null'
        max_moves:
          anyOf:
          - format: int64
            minimum: 0
            type: integer
          - type: 'null'
          description: 'Hard: at most this many facilities leave their current location.'
        permutation:
          description: The location of each facility. It may break the hard rules.
          items:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          type: array
        traffic:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'With `aisles`: /evaluate also returns `traffic`.'
        walk:
          anyOf:
          - $ref: '#/components/schemas/Walk'
          - type: 'null'
          description: As a solve gave it. The workbook repeats its expected saving.
      required:
      - permutation
      title: LayoutRequest
      type: object
    Move:
      properties:
        facility:
          else:
            type: string
          if:
            format: int64
            type: integer
        from:
          else:
            type: string
          if:
            format: int64
            type: integer
        to:
          else:
            type: string
          if:
            format: int64
            type: integer
        group:
          format: int64
          type: integer
        parked:
          type: boolean
      required:
      - facility
      - from
      - to
      - group
      - parked
      title: Move
      type: object
    MoveGroup:
      description: The energy once this group of moves, and all before it, are done.
      properties:
        energy:
          format: double
          type: number
      required:
      - energy
      title: MoveGroup
      type: object
    Notice:
      additionalProperties: false
      properties:
        code:
          type: string
        detail:
          type: string
      required:
      - code
      - detail
      title: Notice
      type: object
    Order:
      additionalProperties: false
      properties:
        items:
          items:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          type: array
        count:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: 'How often it is placed. Default: 1.'
      required:
      - items
      title: Order
      type: object
    Origin:
      additionalProperties: false
      properties:
        part:
          type: string
        file:
          type: string
        range:
          description: What was read, as `Sheet!B3:H9`.
          type: string
        summary:
          type: string
        is_read:
          anyOf:
          - type: boolean
          - type: 'null'
          description: False for the table that was refused.
        choices:
          description: The file's sheets, and the tables on this one.
          items:
            type: string
          type: array
        plan:
          anyOf:
          - $ref: '#/components/schemas/Plan'
          - type: 'null'
          description: Of a drawing that is the floor.
        row_count:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: The rows that were read.
        name_count:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: The different names in them.
        letters:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          description: Of its first 60 columns.
        headings:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          description: Of those columns. Empty where there is none.
        fields:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          description: What each was taken for. Empty if nothing, or in a matrix.
        known_fields:
          anyOf:
          - items:
              type: string
            type: array
          - type: 'null'
          description: What `column` can say that one is.
        rows:
          anyOf:
          - items:
              items:
                type: string
              type: array
            type: array
          - type: 'null'
          description: The first few, with numbers and lists as understood.
      required:
      - part
      - file
      - range
      - summary
      - choices
      title: Origin
      type: object
    Place:
      additionalProperties: false
      properties:
        facility:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        location:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
      required:
      - facility
      - location
      title: Place
      type: object
    Placement:
      properties:
        facility:
          else:
            type: string
          if:
            format: int64
            type: integer
        location:
          else:
            type: string
          if:
            format: int64
            type: integer
      required:
      - facility
      - location
      title: Placement
      type: object
    Plan:
      additionalProperties: false
      description: Lines are x and y in turn, in the drawing's own coordinates. Areas are in `unit`.
      properties:
        unit:
          type: string
        lines:
          items:
            items:
              format: double
              type: number
            type: array
          type: array
        regions:
          items:
            $ref: '#/components/schemas/Region'
          type: array
        layers:
          items:
            $ref: '#/components/schemas/Layer'
          type: array
      required:
      - unit
      - lines
      - regions
      - layers
      title: Plan
      type: object
    ProblemDetails:
      description: RFC 9457.
      properties:
        type:
          description: '`urn:qapnet:problem:` and the code.'
          type: string
        title:
          type: string
        status:
          format: int64
          type: integer
        code:
          enum:
          - bad_request
          - malformed_json
          - unauthorized
          - not_found
          - method_not_allowed
          - upload_timeout
          - too_large
          - unsupported_encoding
          - invalid_request
          - out_of_range
          - infeasible
          - no_feasible_layout
          - unreadable_file
          - internal_error
          - busy
          type: string
        detail:
          type: string
        errors:
          items:
            $ref: '#/components/schemas/Fault'
          maxItems: 20
          type: array
        cause:
          anyOf:
          - type: string
          - type: 'null'
          description: 'Where `detail` ends with options of the command: without them.'
        choices:
          anyOf:
          - items:
              $ref: '#/components/schemas/Choice'
            type: array
          - type: 'null'
          description: From /import, where several tables would do.
        readings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Reading'
            type: array
          - type: 'null'
          description: 'From /import, where a table can be read in several ways: the part to add for each.'
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            type: array
          - type: 'null'
          description: 'From /import with `describe`: the tables so far.'
      required:
      - type
      - title
      - status
      - code
      - detail
      - errors
      title: ProblemDetails
      type: object
    ProgressEvent:
      properties:
        event:
          const: progress
          type: string
        iteration:
          format: int64
          type: integer
        time_s:
          format: double
          type: number
        energy:
          format: double
          type: number
        permutation:
          items:
            format: int64
            type: integer
          type: array
      required:
      - event
      - iteration
      - time_s
      - energy
      - permutation
      title: ProgressEvent
      type: object
    Reading:
      properties:
        part:
          description: Of /import, such as `column` or `assume`.
          type: string
        value:
          type: string
        meaning:
          description: What is so if this is the right one.
          type: string
      required:
      - part
      - value
      - meaning
      title: Reading
      type: object
    Rectangle:
      additionalProperties: false
      description: x and y are its lower left corner.
      properties:
        x:
          format: double
          type: number
        y:
          format: double
          type: number
        width:
          format: double
          type: number
        height:
          format: double
          type: number
        door:
          enum:
          - left
          - right
          - bottom
          - top
          type: string
        name:
          type: string
      required:
      - x
      - y
      - width
      - height
      - name
      title: Rectangle
      type: object
    Region:
      additionalProperties: false
      properties:
        area:
          format: double
          type: number
        names:
          description: Of the texts in it.
          items:
            type: string
          type: array
        inside:
          description: What chooses it, as that part of /import.
          type: string
        is_floor:
          type: boolean
        rings:
          items:
            items:
              format: double
              type: number
            type: array
          type: array
      required:
      - area
      - names
      - inside
      - is_floor
      - rings
      title: Region
      type: object
    Relationship:
      additionalProperties: false
      properties:
        a:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        b:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        rating:
          enum:
          - A
          - E
          - I
          - O
          - U
          - X
          type: string
      required:
      - a
      - b
      - rating
      title: Relationship
      type: object
    ResultEvent:
      properties:
        permutation:
          description: The location of each facility, counted from 0.
          items:
            format: int64
            type: integer
          type: array
        energy:
          description: Recomputed from the request. Exact for whole numbers.
          format: double
          type: number
        initial_energy:
          format: double
          type: number
        trajectory:
          description: The best energy so far.
          items:
            $ref: '#/components/schemas/TrajectoryPoint'
          type: array
        dynamic:
          enum:
          - potential
          - pairwise
          - best_partner
          - steepest
          - triple
          - tabu
          - anneal
          - auto
          type: string
        method:
          anyOf:
          - type: string
          - type: 'null'
          description: What `auto` used, such as `memetic` or `branch_and_bound`. Later releases may add
            others.
        iterations:
          format: int64
          type: integer
        elapsed_s:
          format: double
          type: number
        stop_reason:
          enum:
          - converged
          - time_budget
          - max_iterations
          - target_energy
          - optimal
          - shutdown
          type: string
        seed:
          format: int64
          type: integer
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        assignment:
          anyOf:
          - items:
              $ref: '#/components/schemas/Placement'
            type: array
          - type: 'null'
          description: With any layout field.
        breakdown:
          anyOf:
          - $ref: '#/components/schemas/Breakdown'
          - type: 'null'
          description: With any layout field. Sums to `energy`.
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: With `current_permutation`.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/Move'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        alternatives:
          anyOf:
          - items:
              $ref: '#/components/schemas/Alternative'
            type: array
          - type: 'null'
          description: On request, best first.
        lower_bound:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: On request. No valid layout costs less.
        loads:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'With `location_capacities`: the size used at each location.'
        walk:
          anyOf:
          - $ref: '#/components/schemas/Walk'
          - type: 'null'
          description: With pick tours.
        event:
          const: result
          type: string
      required:
      - permutation
      - energy
      - initial_energy
      - trajectory
      - dynamic
      - iterations
      - elapsed_s
      - stop_reason
      - seed
      - warnings
      - event
      title: ResultEvent
      type: object
    Routing:
      additionalProperties: false
      properties:
        steps:
          items:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          type: array
        volume:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: 'Default: 1.'
        unit_cost:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Multiplies the volume.
        name:
          anyOf:
          - type: string
          - type: 'null'
      required:
      - steps
      title: Routing
      type: object
    Separation:
      additionalProperties: false
      properties:
        a:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        b:
          else:
            maxLength: 200
            minLength: 1
            type: string
          if:
            format: int64
            minimum: 0
            type: integer
        min_distance:
          anyOf:
          - format: double
            type: number
          - type: 'null'
        max_distance:
          anyOf:
          - format: double
            type: number
          - type: 'null'
      required:
      - a
      - b
      title: Separation
      type: object
    Share:
      properties:
        facility:
          else:
            type: string
          if:
            format: int64
            type: integer
        location:
          else:
            type: string
          if:
            format: int64
            type: integer
        cost:
          format: double
          type: number
      required:
      - facility
      - location
      - cost
      title: Share
      type: object
    SolveRequest:
      additionalProperties: false
      description: Give flows (F, `flows`, `routings`, `orders`, `relationships`) and D or `coordinates`.
      properties:
        F:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Flow from each facility to each, n×n.
        flows:
          anyOf:
          - items:
              $ref: '#/components/schemas/Flow'
            type: array
          - type: 'null'
          description: In place of F. Directed; repeated pairs add up.
        routings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Routing'
            type: array
          - type: 'null'
          description: Each step adds volume × unit_cost to the flow from it to the next.
        orders:
          anyOf:
          - items:
              $ref: '#/components/schemas/Order'
            type: array
          - type: 'null'
          description: Each pair of different items adds `count` to the flow once; or see `order_cost`.
        depot:
          description: 'With `orders`: each item also gets a flow of `count` from here, or tours start
            here.'
          else:
            else:
              maxLength: 200
              minLength: 1
              type: string
            if:
              format: int64
              minimum: 0
              type: integer
          if:
            type: 'null'
        unit_costs:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Of a unit of flow over a unit of distance, n×n. Multiplies all flow but `relationships`.
        relationships:
          anyOf:
          - items:
              $ref: '#/components/schemas/Relationship'
            type: array
          - type: 'null'
          description: A REL chart. Each pair adds its rating's weight to the flow once.
        relationship_weights:
          anyOf:
          - additionalProperties:
              anyOf:
              - format: double
                type: number
              - type: 'null'
            propertyNames:
              enum:
              - A
              - E
              - I
              - O
              - U
              - X
            type: object
          - type: 'null'
          description: 'Replaces any of the default weights, {''A'': 64, ''E'': 16, ''I'': 4, ''O'': 1,
            ''U'': 0, ''X'': -64}.'
        separations:
          anyOf:
          - items:
              $ref: '#/components/schemas/Separation'
            type: array
          - type: 'null'
          description: 'Hard: limits on the distance between two facilities, in both directions.'
        warnings:
          anyOf:
          - items:
              $ref: '#/components/schemas/Notice'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import. They are repeated in the answer, and change nothing.
        sources:
          anyOf:
          - items:
              $ref: '#/components/schemas/Origin'
            maxItems: 100
            type: array
          - type: 'null'
          description: As written by /import with `describe`. They change nothing.
        D:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Distance from each location to each, m×m.
        C:
          anyOf:
          - items:
              items:
                format: double
                type: number
              minItems: 1
              type: array
            minItems: 1
            type: array
          - type: 'null'
          description: Cost of each facility at each location, n×m.
        facilities:
          anyOf:
          - items:
              maxLength: 200
              minLength: 1
              type: string
            type: array
          - type: 'null'
          description: Unique names. Without F, the default is all that are mentioned.
        locations:
          anyOf:
          - items:
              maxLength: 200
              minLength: 1
              type: string
            type: array
          - type: 'null'
          description: Unique names of the locations.
        coordinates:
          anyOf:
          - items:
              items:
                format: double
                type: number
              maxItems: 3
              minItems: 2
              type: array
            type: array
          - type: 'null'
          description: 'In place of D: [x, y] or [x, y, z] of each location.'
        metric:
          anyOf:
          - enum:
            - manhattan
            - euclidean
            - chebyshev
            type: string
          - type: 'null'
          description: 'For `coordinates`. Default: manhattan.'
        aisles:
          anyOf:
          - items:
              $ref: '#/components/schemas/Aisle'
            type: array
          - type: 'null'
          description: 'With `coordinates`, in place of `metric`: distances are the shortest paths along
            these.'
        order_cost:
          anyOf:
          - enum:
            - pairs
            - tour
            type: string
          - type: 'null'
          description: '`pairs` (default), or `tour`: each order is walked from `depot` to its items and
            back.'
        move_depot:
          anyOf:
          - type: boolean
          - type: 'null'
          description: Let the search place `depot`. Otherwise it stays where `fixed` or today's layout
            has it.
        pick_sequence:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'For tours: a number for each location. Lower ones are passed first. Default: as
            listed.'
        fixed:
          anyOf:
          - items:
              $ref: '#/components/schemas/Place'
            type: array
          - type: 'null'
          description: 'Hard: these stay where they are put.'
        forbidden:
          anyOf:
          - items:
              $ref: '#/components/schemas/Place'
            type: array
          - type: 'null'
          description: 'Hard: these places are ruled out.'
        facility_sizes:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: For `location_sizes` or `location_capacities`. With the latter, the default is
            1 each.
        location_sizes:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: 'Hard: a facility goes only to a location of at least its size.'
        location_capacities:
          anyOf:
          - items:
              format: double
              minimum: 0
              type: number
            type: array
          - type: 'null'
          description: 'Hard: facilities share locations, and their sizes at each sum to at most this.'
        location_zones:
          anyOf:
          - items:
              anyOf:
              - maxLength: 200
                minLength: 1
                type: string
              - type: 'null'
            type: array
          - type: 'null'
          description: The zone of each, if any.
        facility_zones:
          anyOf:
          - items:
              anyOf:
              - items:
                  maxLength: 200
                  minLength: 1
                  type: string
                type: array
              - type: 'null'
            type: array
          - type: 'null'
          description: 'Hard: for each facility, the zones that it may be in, or null for any.'
        pick_costs:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'With `orders`: for each location, what a pick there costs, as from a high or a
            low shelf.'
        current_permutation:
          anyOf:
          - items:
              else:
                else:
                  maxLength: 200
                  minLength: 1
                  type: string
                if:
                  format: int64
                  minimum: 0
                  type: integer
              if:
                type: 'null'
            type: array
          - type: 'null'
          description: Today's layout; null for what is new. If it keeps the rules, the result is never
            worse.
        may_stay:
          anyOf:
          - type: boolean
          - type: 'null'
          description: Each may stay where it is today, against its size or zone.
        move_costs:
          description: 'Paid by each facility that leaves its current location: a number, or a list with
            one for each facility.'
          else:
            else:
              items:
                format: double
                minimum: 0
                type: number
              type: array
            if:
              format: double
              minimum: 0
              type: number
          if:
            type: 'null'
        max_moves:
          anyOf:
          - format: int64
            minimum: 0
            type: integer
          - type: 'null'
          description: 'Hard: at most this many facilities leave their current location.'
        time_budget_s:
          anyOf:
          - exclusiveMinimum: 0
            format: double
            type: number
          - type: 'null'
          description: 'Wall time for the solver, its set-up included. Default: 1.0.'
        max_iterations:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: A limit on work that does not depend on the machine.
          maximum: 9223372036854775807
          minimum: 0
        target_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: Stop on reaching this or lower.
        seed:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: Below 2^64. Always echoed; below 2^31 if it was left to chance.
          minimum: 0
        threads:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: 'Cores for this request, lowered with a warning to what the replica has. Default:
            1.'
          maximum: 65536
          minimum: 1
        trajectory_points:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: 'The most points returned. Default: 200.'
          maximum: 10000
          minimum: 2
        dynamic:
          anyOf:
          - enum:
            - potential
            - pairwise
            - best_partner
            - steepest
            - triple
            - tabu
            - anneal
            - auto
            type: string
          - type: 'null'
          description: 'How to search. Default: auto.'
        initial_permutation:
          anyOf:
          - items:
              else:
                maxLength: 200
                minLength: 1
                type: string
              if:
                format: int64
                minimum: 0
                type: integer
            type: array
          - type: 'null'
          description: The start. The result is never worse.
        restarts:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'For the descents: on convergence, start again at random. Default: false.'
        alternatives:
          anyOf:
          - format: int64
            type: integer
          - type: 'null'
          description: Also return up to this many other good layouts that really differ.
          maximum: 100
          minimum: 0
        bound:
          anyOf:
          - type: boolean
          - type: 'null'
          description: 'Also return `lower_bound`. Default: false.'
      title: SolveRequest
      type: object
    SolveResponse:
      properties:
        permutation:
          description: The location of each facility, counted from 0.
          items:
            format: int64
            type: integer
          type: array
        energy:
          description: Recomputed from the request. Exact for whole numbers.
          format: double
          type: number
        initial_energy:
          format: double
          type: number
        trajectory:
          description: The best energy so far.
          items:
            $ref: '#/components/schemas/TrajectoryPoint'
          type: array
        dynamic:
          enum:
          - potential
          - pairwise
          - best_partner
          - steepest
          - triple
          - tabu
          - anneal
          - auto
          type: string
        method:
          anyOf:
          - type: string
          - type: 'null'
          description: What `auto` used, such as `memetic` or `branch_and_bound`. Later releases may add
            others.
        iterations:
          format: int64
          type: integer
        elapsed_s:
          format: double
          type: number
        stop_reason:
          enum:
          - converged
          - time_budget
          - max_iterations
          - target_energy
          - optimal
          - shutdown
          type: string
        seed:
          format: int64
          type: integer
        warnings:
          items:
            $ref: '#/components/schemas/Notice'
          type: array
        assignment:
          anyOf:
          - items:
              $ref: '#/components/schemas/Placement'
            type: array
          - type: 'null'
          description: With any layout field.
        breakdown:
          anyOf:
          - $ref: '#/components/schemas/Breakdown'
          - type: 'null'
          description: With any layout field. Sums to `energy`.
        current_energy:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: With `current_permutation`.
        moves:
          anyOf:
          - items:
              $ref: '#/components/schemas/Move'
            type: array
          - type: 'null'
          description: With today's layout. In an order that can be carried out; a parked one is lifted
            out first.
        move_groups:
          anyOf:
          - items:
              $ref: '#/components/schemas/MoveGroup'
            type: array
          - type: 'null'
          description: The work may stop after any. Those that save most for each move come first.
        alternatives:
          anyOf:
          - items:
              $ref: '#/components/schemas/Alternative'
            type: array
          - type: 'null'
          description: On request, best first.
        lower_bound:
          anyOf:
          - format: double
            type: number
          - type: 'null'
          description: On request. No valid layout costs less.
        loads:
          anyOf:
          - items:
              format: double
              type: number
            type: array
          - type: 'null'
          description: 'With `location_capacities`: the size used at each location.'
        walk:
          anyOf:
          - $ref: '#/components/schemas/Walk'
          - type: 'null'
          description: With pick tours.
      required:
      - permutation
      - energy
      - initial_energy
      - trajectory
      - dynamic
      - iterations
      - elapsed_s
      - stop_reason
      - seed
      - warnings
      title: SolveResponse
      type: object
    Status:
      properties:
        status:
          enum:
          - ok
          - ready
          type: string
      required:
      - status
      title: Status
      type: object
    Traffic:
      properties:
        from:
          items:
            format: double
            type: number
          type: array
        to:
          items:
            format: double
            type: number
          type: array
        amount:
          format: double
          type: number
        length:
          format: double
          type: number
      required:
      - from
      - to
      - amount
      - length
      title: Traffic
      type: object
    TrajectoryPoint:
      properties:
        iteration:
          format: int64
          type: integer
        time_s:
          format: double
          type: number
        energy:
          format: double
          type: number
      required:
      - iteration
      - time_s
      - energy
      title: TrajectoryPoint
      type: object
    Violation:
      properties:
        rule:
          type: string
        pointer:
          type: string
        facilities:
          items:
            else:
              type: string
            if:
              format: int64
              type: integer
          type: array
        detail:
          type: string
      required:
      - rule
      - pointer
      - facilities
      - detail
      title: Violation
      type: object
    Walk:
      description: The mean length of a pick tour, in the unit of the distances.
      properties:
        orders:
          format: double
          type: number
        per_order:
          format: double
          type: number
        current_per_order:
          format: double
          type: number
        expected_saving:
          format: double
          type: number
        expected_saving_noise:
          format: double
          type: number
      required:
      - orders
      - per_order
      title: Walk
      type: object
    WideAisle:
      additionalProperties: false
      description: A level or upright centre line.
      properties:
        from:
          items:
            format: double
            type: number
          maxItems: 2
          minItems: 2
          type: array
        to:
          items:
            format: double
            type: number
          maxItems: 2
          minItems: 2
          type: array
        width:
          exclusiveMinimum: 0
          format: double
          type: number
        one_way:
          anyOf:
          - type: boolean
          - type: 'null'
      required:
      - from
      - to
      - width
      title: WideAisle
      type: object
    Zone:
      additionalProperties: false
      properties:
        name:
          maxLength: 200
          minLength: 1
          type: string
        x:
          format: double
          type: number
        y:
          format: double
          type: number
        width:
          exclusiveMinimum: 0
          format: double
          type: number
        height:
          exclusiveMinimum: 0
          format: double
          type: number
      required:
      - name
      - x
      - y
      - width
      - height
      title: Zone
      type: object
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer

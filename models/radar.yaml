format: 1
name: Airport surveillance radar
description: >
  A primary and a secondary radar feed two channels of five units. The controller's display follows
  one channel, and changes over when that one has no track. It must never show a wrong one.
  After Beer et al., "Quantitative Safety Analysis of Non-Deterministic System Architectures".
semantics: uml
mission_times: [1 h]

# The paper names the units and says what each is for. It withholds their behaviour, their faults and
# all rates, so those are chosen here. Its 4.81e-13 is therefore no reference for this model.

types:
  Data: [good, wrong, lost]

components:
  # Sees by reflection. Weather makes false echoes for a while.
  PrimaryRadar:
    ports:
      echo: {out: Data, is: "if(in(Clear), good, if(in(Clutter), wrong, lost))"}
    faults:
      clutter: {rate: 1e-3}
      transmitter_fails: {mttf: 2 y}
    delays:
      clearing: {mean: 30 min}
    chart:
      states: [Clear, Clutter, Dark]
      transitions:
        - {from: Clear, to: Clutter, after: clutter}
        - {from: Clutter, to: Clear, after: clearing}
        - {from: [Clear, Clutter], to: Dark, after: transmitter_fails}

  # Asks the transponder. Replies that overlap are garbled.
  SecondaryRadar:
    ports:
      reply: {out: Data, is: "if(in(Decoding), good, wrong)"}
    faults:
      garbling: {rate: 5e-4}
    delays:
      separation: {mean: 15 min}
    chart:
      states: [Decoding, Garbled]
      transitions:
        - {from: Decoding, to: Garbled, after: garbling}
        - {from: Garbled, to: Decoding, after: separation}

  Receiver:
    ports:
      echo: {in: Data}
      signal: {out: Data, is: "if(in(Detuned) and echo != lost, wrong, echo)"}
    faults:
      detunes: {fit: 20000}
    chart:
      states: [Tuned, Detuned]
      transitions:
        - {from: Tuned, to: Detuned, after: detunes}

  # A watchdog catches most upsets, and restarts the unit.
  SignalProcessor:
    ports:
      signal: {in: Data}
      video: {out: Data, is: "if(in(Restarting), lost, if(in(Corrupting), wrong, signal))"}
    faults:
      upset: {rate: 1e-4}
      watchdog_misses: {probability: 0.05}
    delays:
      restart: {mean: 10 min}
    chart:
      states: [Sampling, Restarting, Corrupting]
      transitions:
        - from: Sampling
          after: upset
          branches:
            - {fault: watchdog_misses, to: Corrupting}
            - {probability: rest, to: Restarting}
        - {from: Restarting, to: Sampling, after: restart}

  # Only a flood of false echoes can overflow its table of plots.
  ParameterExtractor:
    ports:
      video: {in: Data}
      flooded: {in: bool}
      plots: {out: Data, is: "if(in(Overflowed), wrong, video)"}
    faults:
      overflow: {rate: 0.05}
    chart:
      states: [Extracting, Overflowed]
      transitions:
        - {from: Extracting, to: Overflowed, after: overflow, when: flooded}

  # Drops a track on which the two radars disagree. Without plots, it goes by the transponder.
  SensorTracker:
    ports:
      plots: {in: Data}
      reply: {in: Data}
      track: {out: Data, is: "if(in(Swapped), wrong, fused)"}
    conditions:
      fused: if(plots == lost or plots == reply, reply, lost)
    faults:
      swaps_tracks: {fit: 5000}
    chart:
      states: [Tracking, Swapped]
      transitions:
        - {from: Tracking, to: Swapped, after: swaps_tracks}

  # Holds each track back until it has checked it, and shuts the channel down on a wrong one.
  ValidationUnit:
    ports:
      track: {in: Data}
      checked: {out: Data, is: "if(in(Blind) or in(Checking) and track == good, track, lost)"}
    faults:
      goes_blind: {fit: 2000}
    chart:
      states: [Checking, Blind, ShutDown]
      transitions:
        - {from: Checking, to: Blind, after: goes_blind}
        - {from: Checking, to: ShutDown, when: track == wrong}

  Channel:
    ports:
      echo: {in: Data}
      reply: {in: Data}
      output: {out: Data, is: validation.checked}
    instances:
      receiver: {type: Receiver, echo: echo}
      processor: {type: SignalProcessor, signal: receiver.signal}
      extractor: {type: ParameterExtractor, video: processor.video, flooded: echo == wrong}
      tracker: {type: SensorTracker, plots: extractor.plots, reply: reply}
      validation: {type: ValidationUnit, track: tracker.track}

  Display:
    ports:
      a: {in: Channel}
      b: {in: Channel}
      shown: {out: Data, is: "if(in(OnA), a.output, if(in(OnB), b.output, lost))"}
    chart:
      states: [Starting, OnA, OnB]
      transitions:
        # Which channel leads is left open.
        - {from: Starting, to: OnA}
        - {from: Starting, to: OnB}
        - {from: OnA, to: OnB, when: a.output == lost and b.output != lost}
        - {from: OnB, to: OnA, when: b.output == lost and a.output != lost}

instances:
  primary: PrimaryRadar
  secondary: SecondaryRadar
  a: {type: Channel, echo: primary.echo, reply: secondary.reply}
  b: {type: Channel, echo: primary.echo, reply: secondary.reply}
  display: {type: Display, a: a, b: b}

hazards:
  wrong_data_shown: display.shown == wrong

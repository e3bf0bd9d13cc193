"""The commands for hard days: why, restrict, week, carry-over, replan, tradeoff and what-if."""

from __future__ import annotations

import argparse
from dataclasses import replace
from typing import Any

from irrigation import files, planning
from irrigation.commands import options, planning_options
from irrigation.commands.console import say
from irrigation.commands.outcome import exit_status, refuse_to_overwrite
from irrigation.commands.parser import Parser, add_command
from irrigation.commands.planning_options import read_day, read_moment, read_period, with_share
from irrigation.commands.planning_output import horizon_of, present, studying
from irrigation.district import refusal
from irrigation.language import Message
from irrigation.planning import findings
from irrigation.planning.carrying import with_debts


def register(subparsers: Any) -> None:
    def command(name: str, about: Message, handler: Any, *, from_schedule: bool, out_required: bool = False) -> Parser:
        parser = add_command(subparsers, name, about, handler)
        planning_options.add_common(parser, from_schedule, out_required)
        return parser

    about = Message("Say why requests are not served, or why a hydrant has its hour.")
    parser = command("why", about, run_why, from_schedule=True)
    parser.add_argument("--hydrant", metavar="ID", help=Message("Explain this hydrant's hour."))

    about = Message("Propose who is shortened or cut under a budget or a cap, by each rule.")
    planning_options.add_share(command("restrict", about, run_restrict, from_schedule=False))

    about = Message("Plan several days, and show what each grower asks for and receives.")
    parser = command("week", about, run_week, from_schedule=False)
    parser.add_argument("--days", metavar="N", type=int, default=7, help=Message("How many days; by default, 7."))
    planning_options.add_share(parser)

    about = Message("Write tomorrow's district, with a higher claim for whoever went short.")
    parser = command("carry-over", about, run_carry_over, from_schedule=True, out_required=True)
    parser.add_argument("--force", action="store_true", help=Message("Write over what is there."))

    about = Message("Replan the rest of the day after an event, and list who must be told.")
    parser = command("replan", about, run_replan, from_schedule=True)
    help = Message("The first period to replan, or a time such as 12:00.")
    parser.add_argument("--from", dest="start", metavar="PERIOD", required=True, help=help)
    planning_options.add_changes(parser)

    about = Message("Draw the trade-off between the cost of pumping and priority.")
    parser = command("tradeoff", about, run_trade_off, from_schedule=False)
    parser.add_argument("--points", metavar="N", type=int, default=6, help=Message("How many points; by default, 6."))
    planning_options.add_pumps(parser)

    about = Message("Change the network, solve again, and show the gain.")
    parser = command("what-if", about, run_what_if, from_schedule=True)
    planning_options.add_changes(parser)
    help = Message("The day is published: keep all before this time, and move as few turns as can be.")
    parser.add_argument("--from", dest="start", metavar="TIME", help=help)
    planning_options.add_questions(parser)


def run_why(args: argparse.Namespace) -> None:
    result = read_day(args)
    horizon = horizon_of(result.district, args)
    if args.hydrant is None:
        present(findings.unserved_findings(result, planning.explain_unserved(result), horizon), args)
    else:
        present(findings.hour_findings(planning.why_this_hour(result, args.hydrant), horizon), args)


def run_restrict(args: argparse.Namespace) -> None:
    district = with_share(planning_options.read_question(args), args)
    with studying(args) as study:
        by_rule = planning.propose_restrictions(district, **study)
    present(findings.restriction_findings(by_rule, horizon_of(district, args)), args)


def run_week(args: argparse.Namespace) -> None:
    district = options.read_district(args)
    with_share(district, args)  # refuses a slip
    with studying(args) as study:
        week = planning.plan_week(district, args.days, first=args.day, budget_percent=args.budget_percent, **study)
    present(findings.week_findings(week), args)


def run_carry_over(args: argparse.Namespace) -> None:
    refuse_to_overwrite(args.out, args.force)
    tomorrow = planning.carry_over(read_day(args))
    if args.district.suffix.lower() != ".json":  # the requests of other weekdays are kept
        tomorrow = replace(tomorrow, requests=with_debts(options.read_district(args).requests, tomorrow.request_of))
    files.write_district(replace(tomorrow, day=None, fixed_load=()), args.out)
    raised = sum(request.missed_periods > 0 or request.missed_minutes > 0 for request in tomorrow.requests)
    say(Message("Requests with a raised claim: {count:,}.", count=raised), args.language)
    say(Message("Written: {paths}", paths=[str(args.out)]), args.language)


def run_replan(args: argparse.Namespace) -> int:
    result = read_day(args)
    horizon = result.district.horizon
    with studying(args) as study:
        if horizon.in_clock_time:
            replanned = planning.amend(result, args.changes, read_moment(args.start), **study)
        else:
            replanned = planning.replan(result, args.changes, read_period(args.start, horizon), **study)
    present(findings.replan_findings(replanned, horizon_of(result.district, args)), args)
    return exit_status(replanned.result)


def run_trade_off(args: argparse.Namespace) -> None:
    district = planning.apply_changes(planning_options.read_question(args), args.changes)
    with studying(args) as study:
        curve = planning.trade_off(district, args.points, **study)
    present(findings.trade_off_findings(curve), args)


def run_what_if(args: argparse.Namespace) -> None:
    if bool(args.changes) == (args.lowest_pressure is not None or args.widen is not None):
        raise refusal(Message("Give either some changes, or --lowest-pressure, or --widen."))
    if args.start and not args.changes:
        raise refusal(Message("--from goes with changes only."))
    result, at = read_day(args), read_moment(args.start) if args.start else None
    horizon = horizon_of(result.district, args)
    with studying(args) as study:
        if args.lowest_pressure is not None:
            lowest = planning.lowest_pressure(result, args.lowest_pressure, **study)
            found = findings.lowest_pressure_findings(lowest, horizon)
        elif args.widen is not None:
            found = findings.widening_findings(planning.pipes_worth_widening(result, args.widen, **study))
        elif args.who_moves:
            found = findings.new_hydrant_findings(
                planning.try_new_hydrants(result, args.changes, at=at, **study), horizon
            )
        else:
            found = findings.comparison_findings(planning.what_if(result, args.changes, at=at, **study), horizon)
    present(found, args)

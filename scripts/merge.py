"""Join the tiles of a map or a design table, and write it as CF NetCDF."""

from tailcast.workflow.job import job
from tailcast.maps.answers import SiteAnswers, join
from tailcast.maps.dataset import dataset_of
from tailcast.maps.frame import NO_SITES, frame_of_record
from tailcast.maps.netcdf import write_netcdf
from tailcast.maps.request import Request
from tailcast.maps.tally import require_an_answer
from tailcast.output.site_summary import summarise
from tailcast.record.record import load_record
from tailcast.storage import store

with job(snakemake) as step:
    request, record = Request.from_dict(step["request"]), load_record(snakemake.input.records[0])
    request = request.in_steps(record.time.step_days)
    answers = join([store.load(SiteAnswers, path) for path in snakemake.input.tiles])
    require_an_answer(answers, record.sites.names)
    frame = frame_of_record(record) if request.each_site else NO_SITES
    dataset = dataset_of(answers, request, frame, record.sites.names)
    write_netcdf(dataset, snakemake.output.netcdf)
    store.save(summarise(step["name"], dataset, answers.results), snakemake.output.summary)

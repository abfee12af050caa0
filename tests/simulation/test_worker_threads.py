import threading
from uuid import uuid4

from helpers import SAMPLES
from lxml import etree

from simulation.runs.runner import running


def test_a_worker_does_not_read_the_main_threads_xml_names():
    # lxml reads them without a lock, so a name that is added meanwhile can turn up in the worker's document.
    counted, added = threading.Event(), threading.Event()

    def names_gained():
        etree.Element("additional")
        before = etree.memory_debugger.dict_size()
        counted.set()
        added.wait()
        return etree.memory_debugger.dict_size() - before

    with running(SAMPLES / "arterial/arterial.sumocfg") as runner:
        gained = runner.pool.submit(names_gained)
        counted.wait(60)
        etree.Element(f"new-{uuid4()}")
        added.set()
        assert gained.result() == 0

<?xml version="1.0" encoding="UTF-8"?>
<database>
  <errors>
    <error>
      <short_desc>leaving function in locked state</short_desc>
      <full_desc>in function 'push' leaving function in locked state</full_desc>
      <importance>0</importance>
      <checker_name>locking</checker_name>
      <traces>locking
        <trace><description>error-trace [1]</description><locations>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>25</line><column>5</column>
            <description>The lock is locked here.</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>26</line><column>5</column>
            <description>still locked</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>27</line><column>5</column>
            <description>still locked at the exit</description>
          </location>
        </locations></trace>
      </traces>
    </error>
    <error>
      <short_desc>double unlock</short_desc>
      <full_desc>in function 'length' double unlock</full_desc>
      <importance>0</importance>
      <checker_name>locking</checker_name>
      <traces>locking
        <trace><description>error-trace [1]</description><locations>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>36</line><column>5</column>
            <description>not locked on entry</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>40</line><column>5</column>
            <description>unlocked again</description>
          </location>
        </locations></trace>
      </traces>
    </error>
    <error>
      <short_desc>double lock</short_desc>
      <full_desc>in function 'close_queue' double lock</full_desc>
      <importance>0</importance>
      <checker_name>locking</checker_name>
      <traces>locking
        <trace><description>error-trace [1]</description><locations>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>45</line><column>5</column>
            <description>The lock is locked here.</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>47</line><column>5</column>
            <description>locked again</description>
          </location>
        </locations></trace>
      </traces>
    </error>
    <error>
      <short_desc>double unlock</short_desc>
      <full_desc>in function 'drain' double unlock</full_desc>
      <importance>0</importance>
      <checker_name>locking</checker_name>
      <traces>locking
        <trace><description>error-trace [1]</description><locations>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>62</line><column>5</column>
            <description>&lt;context&gt;called from here</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>55</line><column>5</column>
            <description>not locked on entry</description>
          </location>
          <location>
            <unit>/usr/src/queue/locks.c</unit><line>56</line><column>5</column>
            <description>unlocked again</description>
          </location>
        </locations></trace>
      </traces>
    </error>
  </errors>
</database>
